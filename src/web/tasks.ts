import type { CalibrationInUse, PageStep, Report, Status } from '../sinks/page/protocol.js';
import { post } from './connection.js';
import { byId, setList, setText } from './dom.js';
import { fieldOf, onSubmit, read, send } from './forms.js';

const STEPS: Record<PageStep['kind'], () => PageStep> = {
  background: () => ({ kind: 'background' }),
  range: () => ({ kind: 'range', distanceM: read('distanceM') ?? 0 }),
  rcs: () => ({ kind: 'rcs', radiusM: read('radiusM') ?? 0 }),
};

/** Wires the forms that take a reading and the steps of a calibration. */
export function wireTasks(): void {
  onSubmit('reading', (form) => send(form, () => ({ measure: { label: fieldOf('label').value || undefined } })));
  for (const [kind, stepOf] of Object.entries(STEPS))
    onSubmit(`step-${kind}`, (form) => send(form, () => ({ calibrate: stepOf() })));
  for (const button of document.querySelectorAll<HTMLElement>('.cancel'))
    button.onclick = (): void => void post({ cancel: true }).catch(() => undefined);
}

export function drawTasks({ folder, reading, calibration, calibrationInUse }: Status): void {
  const canSave = (folder ?? calibrationInUse?.path) !== undefined;
  byId('no-folder').hidden = canSave;
  byId('label-field').hidden = folder === undefined;
  for (const button of document.querySelectorAll<HTMLButtonElement>('#calibration form button'))
    button.disabled = !canSave;
  for (const [id, report] of Object.entries({ reading, calibration })) {
    (byId(id).querySelector('.cancel') as HTMLElement).hidden = report?.state !== 'taking';
    drawReport(`${id}-report`, report);
  }
  drawCalibration(calibrationInUse);
}

function drawCalibration(inUse: CalibrationInUse | undefined): void {
  const { name, path, isSuspended, summary, points = [] } = inUse ?? {};
  const state = isSuspended ? 'Suspended, since the sweep is another' : 'In use';
  setText(
    'calibration-name',
    inUse ? `${state}: ${name}. ${summary && `It has ${summary}.`}` : 'No calibration is in use.',
  );
  setText('next-time', path ? `To use it next time, start beatnote with --calibration ${path}` : '');
  const list = byId('points');
  const shown = JSON.stringify([path, points]);
  if (list.dataset.shown === shown) return;
  list.dataset.shown = shown;
  list.replaceChildren(
    ...points.map(({ distanceM, text }) => {
      const [item, button] = [document.createElement('li'), document.createElement('button')];
      Object.assign(button, { type: 'button', hidden: !path, ariaLabel: `Remove the point at ${distanceM} m` });
      button.onclick = (): Promise<boolean> => send(byId('in-use'), () => ({ removePoint: { distanceM } }));
      setText(button, 'Remove');
      item.append(`${text} `, button);
      return item;
    }),
  );
}

function drawReport(id: string, report: Report | undefined): void {
  const warned = report?.state === 'failed' ? 'Failed' : 'Warning';
  setList(id, [
    ...(report?.state === 'taking' ? ['Measuring…'] : (report?.results ?? [])).map((text) => [text, 'result'] as const),
    ...(report?.notices ?? []).map(({ level, message }, k) =>
      level === 'warning'
        ? ([`${k === 0 ? warned : 'Warning'}: ${message}`, 'alarm'] as const)
        : ([message, ''] as const),
    ),
  ]);
}
