import { isMover } from '../model/detection.js';
import { SPEED_UNITS, type SpeedUnit } from '../model/units.js';
import { HISTORY_S, type Picture } from '../sinks/page/protocol.js';
import { type Column, pathsOf } from '../sinks/picture/column.js';
import type { Theme } from '../sinks/picture/palette.js';
import { TrackRanking } from '../sinks/picture/ranking.js';
import { waterfallOf } from '../sinks/picture/waterfall.js';
import { post, watchPictures } from './connection.js';
import { ControlPanel } from './controls.js';
import { byId, setText } from './dom.js';
import { drawReadout } from './figures.js';
import { drawHealth, drawLoss } from './health.js';
import { MapChart } from './map-chart.js';
import type { PageState } from './page-state.js';
import { drawPlan } from './plan-view.js';
import { SweepCharts } from './sweep-charts.js';
import { drawPasses, drawTable } from './tables.js';
import { wireTabs } from './tabs.js';
import { drawTasks, wireTasks } from './tasks.js';
import { TimeCharts } from './time-charts.js';
import { Transport } from './transport.js';

/** The last picture, with all the columns that are still in the history. */
let latest: Picture | undefined;
/** A live source goes on while it is paused, so the page holds what it showed. */
let held: Picture | undefined;
let chosen: number | undefined;
let isDrawDue = false;

const [span, speedUnit, theme] = ['span', 'speed-unit', 'theme'].map((id) => byId<HTMLSelectElement>(id));
const prefersDark = matchMedia('(prefers-color-scheme: dark)');
const charts = [new TimeCharts(), new SweepCharts(), new MapChart()];
const [onlyMoving, maxHold] = ['only-moving', 'max-hold'].map((id) => byId<HTMLInputElement>(id));
const ranking = new TrackRanking();
const transport = new Transport();
const controls = new ControlPanel();

function receive(picture: Picture): void {
  const earlier: readonly Column[] = picture.first ? [] : (latest?.columns ?? []);
  const sinceS = (picture.snapshot?.timeS ?? 0) - HISTORY_S;
  if (!latest) speedUnit.value = unitFor(picture.status.speedUnit);
  if (picture.first && picture.snapshot) maxHold.checked = picture.snapshot.spectra[0]?.heldDb !== undefined;
  // Time runs back only when another run has begun, whose ids mean other targets.
  if ((picture.snapshot?.timeS ?? 0) < (latest?.snapshot?.timeS ?? 0)) [chosen, held] = [undefined, undefined];
  latest = { ...picture, columns: [...earlier, ...picture.columns].filter(({ untilS }) => untilS > sinceS) };
  drawHealth(picture, held !== undefined);
  controls.draw(picture);
  transport.draw(picture);
  drawTasks(picture.status);
  setText('pause', held || picture.status.state === 'paused' ? 'Resume' : 'Pause');
  byId<HTMLButtonElement>('pause').disabled = picture.status.state === 'ended';
  if (!held) redraw();
}

/** What the user chose here holds, until a run is started with another unit. */
function unitFor(ofRun: SpeedUnit): string {
  return localStorage.getItem(`speed-unit for ${ofRun}`) ?? ofRun;
}

function redraw(): void {
  if (!isDrawDue) requestAnimationFrame(draw);
  isDrawDue = true;
}

function draw(): void {
  isDrawDue = false;
  const shownTheme = (theme.value || (prefersDark.matches ? 'dark' : 'light')) as Theme;
  document.documentElement.dataset.theme = shownTheme;
  const picture = held ?? latest;
  if (!picture?.snapshot) return;
  const { snapshot, status } = picture;
  const spanS = Number(span.value);
  const untilS =
    status.state === 'ended' ? snapshot.timeS : Math.max(snapshot.timeS, Math.min(spanS, status.fileS?.[1] ?? spanS));
  const fromS = Math.max(0, untilS - spanS);
  const recent = picture.columns.filter((column) => column.untilS > fromS);
  byId('moving-choice').hidden = !recent.at(-1)?.movingStrip;
  const columns = onlyMoving.checked ? recent.map(withoutFixedScene) : recent;
  const ranked = ranking.rank(snapshot.tracks);
  const state: PageState = {
    snapshot,
    ranked,
    waterfall: waterfallOf(columns, [fromS, untilS], status.search.maxRangeM),
    paths: pathsOf(columns),
    chosen,
    followed: ranked.find(({ id }) => id === (chosen ?? id)),
    theme: shownTheme,
    speedUnit: speedUnit.value as SpeedUnit,
  };
  drawReadout(state);
  setText('vibration', status.vibrations[state.followed?.id ?? 0] ?? '');
  drawTable(state);
  drawPasses(state);
  drawPlan(state);
  for (const chart of charts) chart.draw(state);
}

function withoutFixedScene(column: Column): Column {
  return column.movingStrip ? { ...column, strip: column.movingStrip, points: column.points.filter(isMover) } : column;
}

function togglePause(): void {
  const state = latest?.status.state;
  // A refusal here means that the file has ended or the link is lost, and the page shows either.
  if (state === 'playing' || state === 'paused') post({ pause: state === 'playing' }).catch(() => undefined);
  else if (state === 'live' || state === 'reconnecting') held = held ? undefined : latest;
}

function choose(id: number | undefined): void {
  chosen = id === chosen ? undefined : id;
  redraw();
}

speedUnit.replaceChildren(...Object.keys(SPEED_UNITS).map((unit) => new Option(unit)));
theme.value = localStorage.getItem('theme') ?? '';
theme.addEventListener('change', () => localStorage.setItem('theme', theme.value));
speedUnit.addEventListener('change', () =>
  localStorage.setItem(`speed-unit for ${latest?.status.speedUnit}`, speedUnit.value),
);
for (const source of [span, speedUnit, theme, prefersDark, onlyMoving]) source.addEventListener('change', redraw);
new ResizeObserver(redraw).observe(document.body);
maxHold.onchange = (): void => void post({ maxHold: maxHold.checked }).catch(() => undefined);
wireTabs(redraw);
wireTasks();
byId('pause').onclick = togglePause;
byId('tracks').onclick = ({ target }): void => choose(Number((target as Element).closest('tr')?.dataset.id));
document.onkeydown = ({ key, target, ctrlKey, metaKey, altKey }): void => {
  if (ctrlKey || metaKey || altKey || (target as Element).matches('input, select')) return;
  if (key === 'p') togglePause();
  if (key === 'n') choose(undefined);
};
draw();
watchPictures(receive, () => {
  drawLoss();
  // The banner takes some of the charts' room.
  redraw();
});
