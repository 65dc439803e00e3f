import { describeWaveform } from '../model/waveform.js';
import type { Picture } from '../sinks/page/protocol.js';
import { byId, setList, setText } from './dom.js';

function show(id: string, text: string, isAlarm = false): void {
  setText(id, text);
  byId(id).classList.toggle('alarm', isAlarm);
}

/** It goes on while the charts are held. */
export function drawHealth({ status, snapshot }: Picture, isHeld: boolean): void {
  const { title, state, sweepsPerS, lostSweeps, clipping, progress, notices } = status;
  showLink(isHeld ? `${state}, picture held` : state, state === 'reconnecting');
  byId('offline').hidden = true;
  document.title = `${title} · beatnote`;
  setText('title', title);
  setText('waveform', snapshot?.waveform ? describeWaveform(snapshot.waveform, snapshot.shape) : '');
  show('rate', sweepsPerS.toFixed(1));
  show('lost', String(lostSweeps), lostSweeps > 0);
  show('clipping', clipping ? 'CLIPPING' : 'none', clipping);
  const share = progress === undefined ? '' : `, ${Math.floor(100 * progress)}%`;
  show('elapsed', `${(snapshot?.timeS ?? 0).toFixed(1)} s${share}`);

  const items = notices.map(({ level, message }): [string, string] =>
    level === 'warning' ? [`Warning: ${message}`, 'alarm'] : [message, ''],
  );
  const saved = status.recording
    ? `recording to ${status.recording}`
    : status.recorded && `recorded ${status.recorded}`;
  setList('notices', saved ? [[saved, ''], ...items] : items);
}

export function drawLoss(): void {
  showLink('disconnected', true);
  byId('offline').hidden = false;
}

function showLink(state: string, isStale: boolean): void {
  show('state', state, isStale);
  document.body.classList.toggle('stale', isStale);
}
