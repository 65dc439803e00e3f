export const [PLL, RADIO, TONES, RECEIVER] = ['adf4159', 'ad9361-phy', 'cf-ad9361-dds-core-lpc', 'cf-ad9361-lpc'];

/** A device's number is its place here. */
export const DEVICE_NAMES: readonly string[] = [RADIO, PLL, TONES, RECEIVER];

/** Each attribute's place, as a command names it, and its value after a reset. The Pluto has both of its channels. */
export function defaultAttributes(): Map<string, string> {
  const attributes = new Map<string, string>();
  const add = (place: string, values: Record<string, string | number>): void => {
    for (const [name, value] of Object.entries(values)) attributes.set(`${place} ${name}`, String(value));
  };
  add(`${PLL} OUTPUT altvoltage0`, {
    frequency: 3_000_000_000,
    frequency_deviation_range: 0,
    frequency_deviation_step: 1000,
    frequency_deviation_time: 0,
    ramp_mode: 'disabled',
    powerdown: 0,
  });
  for (const name of ['txdata-trigger', 'ramp-delay', 'delay-start', 'single-full-triangle']) {
    add(`${PLL} DEBUG`, { [`adi,${name}-enable`]: 'N' });
  }
  const rate = { sampling_frequency: 30_720_000 };
  for (const channel of [0, 1]) {
    add(`${RADIO} OUTPUT altvoltage${channel}`, { frequency: 2_400_000_000 });
    add(`${RADIO} OUTPUT voltage${channel}`, { hardwaregain: -10 });
    add(`${RADIO} INPUT voltage${channel}`, {
      ...rate,
      rf_bandwidth: 18e6,
      gain_control_mode: 'slow_attack',
      hardwaregain: 71,
    });
  }
  for (let tone = 0; tone < 8; tone++)
    add(`${TONES} OUTPUT altvoltage${tone}`, { frequency: 0, scale: 0, phase: 0, raw: 0 });
  for (let channel = 0; channel < 4; channel++) add(`${RECEIVER} INPUT voltage${channel}`, rate);
  return attributes;
}

const DOCTYPE = [
  '<!ELEMENT context (device)*><!ELEMENT device (channel | debug-attribute)*>',
  '<!ELEMENT channel (scan-element?, attribute*)>',
  ...['scan-element', 'attribute', 'debug-attribute'].map((name) => `<!ELEMENT ${name} EMPTY>`),
  ...Object.entries({
    context: ['name'],
    device: ['id', 'name'],
    channel: ['id', 'type'],
    'scan-element': ['index', 'format'],
    attribute: ['name'],
    'debug-attribute': ['name'],
  }).map(([name, keys]) => `<!ATTLIST ${name} ${keys.map((key) => `${key} CDATA #REQUIRED`).join(' ')}>`),
].join('');

/** The answer to PRINT. */
export function contextXml(): string {
  const places = [...defaultAttributes().keys()].map((place) => place.split(' '));
  const devices = DEVICE_NAMES.map((device, number) => {
    const own = places.filter(([name]) => name === device);
    const debug = own.filter(([, kind]) => kind === 'DEBUG').map(([, , name]) => `<debug-attribute name="${name}" />`);
    const channels = new Map<string, string>();
    for (const [, kind, id, name] of own.filter(([, kind]) => kind !== 'DEBUG')) {
      const tag = `<channel id="${id}" type="${kind.toLowerCase()}" >`;
      const scan = device === RECEIVER ? `<scan-element index="${id.at(-1)}" format="le:S12/16&gt;&gt;0" />` : '';
      channels.set(tag, `${channels.get(tag) ?? scan}<attribute name="${name}" />`);
    }
    const body = [...Array.from(channels, ([tag, inside]) => `${tag}${inside}</channel>`), ...debug].join('');
    return `<device id="iio:device${number}" name="${device}" >${body}</device>`;
  });
  return `<?xml version="1.0" encoding="utf-8"?><!DOCTYPE context [${DOCTYPE}]><context name="local" >${devices.join('')}</context>`;
}
