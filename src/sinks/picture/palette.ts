export type Theme = 'light' | 'dark';
export type Rgb = readonly [red: number, green: number, blue: number];

/** From Okabe and Ito's set, which stays distinct in every kind of colour blindness. Each line is also numbered. */
const TRACK_COLOURS: Record<Theme, readonly string[]> = {
  light: ['#d55e00', '#009e73', '#cc79a7', '#c98a00', '#0072b2', '#222222'],
  dark: ['#ff8a3d', '#2fd0a2', '#e79ac6', '#f0e442', '#56b4e9', '#eeeeee'],
};

/** Lightness alone tells the level, so the picture survives a grey printer. */
const LEVEL_STOPS: Record<Theme, readonly Rgb[]> = {
  light: [
    [255, 255, 255],
    [208, 222, 235],
    [126, 160, 196],
    [52, 84, 140],
    [12, 20, 58],
  ],
  dark: [
    [13, 17, 26],
    [28, 46, 84],
    [54, 98, 146],
    [134, 172, 196],
    [250, 248, 226],
  ],
};

export function trackColour(id: number, theme: Theme): string {
  return TRACK_COLOURS[theme][(id - 1) % TRACK_COLOURS[theme].length];
}

/** `steps` colours from the weakest level to the strongest. */
export function levelColours(theme: Theme, steps: number): Rgb[] {
  const stops = LEVEL_STOPS[theme];
  return Array.from({ length: steps }, (_, step) => {
    const at = ((stops.length - 1) * step) / (steps - 1);
    const below = Math.min(stops.length - 2, Math.floor(at));
    const mix = (k: number): number =>
      Math.round(stops[below][k] + (at - below) * (stops[below + 1][k] - stops[below][k]));
    return [mix(0), mix(1), mix(2)];
  });
}
