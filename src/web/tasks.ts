import type { PageStep, Report, Status } from '../sinks/page/protocol.js';
import { byId, setList } from './dom.js';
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
}

export function drawTasks({ folder, reading, calibration }: Status): void {
  byId('no-folder').hidden = folder !== undefined;
  byId('label-field').hidden = folder === undefined;
  for (const button of document.querySelectorAll<HTMLButtonElement>('#calibration button')) button.disabled = !folder;
  drawReport('reading-report', reading);
  drawReport('calibration-report', calibration);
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
