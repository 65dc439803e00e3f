import { HEARTBEAT_MS, type PageCommand, type Picture, type PlainMap, ROUTES } from '../sinks/page/protocol.js';

const RETRY_MS = 700;
const SILENCE_MS = 8 * HEARTBEAT_MS;

/** Keeps a stream of pictures open while the tab is in sight. Each new connection begins with the recent past. */
export function watchPictures(onPicture: (picture: Picture) => void, onLost: () => void): void {
  let events: EventSource | undefined;
  let timer: number | undefined;
  let map: PlainMap | undefined;
  const after = (ms: number, action: () => void): void => {
    clearTimeout(timer);
    timer = window.setTimeout(action, ms);
  };
  const lose = (): void => {
    events?.close();
    onLost();
    after(RETRY_MS, connect);
  };
  function connect(): void {
    events?.close();
    clearTimeout(timer);
    if (document.hidden) return;
    events = new EventSource(ROUTES.pictures);
    events.onerror = lose;
    events.onmessage = ({ data }): void => {
      after(SILENCE_MS, lose);
      const picture: Picture = JSON.parse(data);
      if (!picture.keepsMap) map = picture.snapshot?.map;
      onPicture({ ...picture, snapshot: picture.snapshot && { ...picture.snapshot, map } });
    };
    after(SILENCE_MS, lose);
  }
  document.addEventListener('visibilitychange', connect);
  connect();
}

/** Rejects with the reason, if the command is refused. */
export async function post(command: PageCommand): Promise<void> {
  const request = { method: 'POST', headers: { 'Content-Type': 'application/json' }, body: JSON.stringify(command) };
  const response = await fetch(ROUTES.control, request).catch(() => undefined);
  if (!response?.ok) throw new Error((await response?.text()) ?? 'beatnote does not answer; check that it still runs');
}
