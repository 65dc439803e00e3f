import type { PageCommand, Picture } from '../sinks/page/protocol.js';
import { byId, setText } from './dom.js';
import { send } from './forms.js';

/** The buttons that record a run, and that replay a file and seek in it. */
export class Transport {
  readonly #position = byId<HTMLInputElement>('position');
  #isRecording = false;
  /** The slider is left alone while it is being dragged. */
  #isDragged = false;

  constructor() {
    const command = (sent: PageCommand): Promise<boolean> =>
      send(document.querySelector('header') as HTMLElement, () => sent);
    byId('record').onclick = (): Promise<boolean> => command({ record: !this.#isRecording });
    byId('replay').onclick = (): Promise<boolean> => command({ seek: { timeS: 0, play: true } });
    this.#position.oninput = (): void => {
      this.#isDragged = true;
      this.#drawPosition();
    };
    this.#position.onchange = async (): Promise<void> => {
      await command({ seek: { timeS: this.#position.valueAsNumber } });
      this.#isDragged = false;
    };
  }

  draw({ status: { folder, recording, fileS, state }, snapshot }: Picture): void {
    this.#isRecording = recording !== undefined;
    const record = byId<HTMLButtonElement>('record');
    setText(record, recording ? 'Stop recording' : 'Record');
    record.classList.toggle('alarm', this.#isRecording);
    record.disabled = !folder || state === 'ended';
    record.title =
      recording ?? (folder ? `Saves the raw sweeps in ${folder}` : byId('no-folder').textContent.replace(/\s+/g, ' '));

    byId('player').hidden = !fileS;
    if (!fileS || this.#isDragged) return;
    [this.#position.min, this.#position.max] = fileS.map(String);
    this.#position.value = String(snapshot?.timeS ?? fileS[0]);
    this.#drawPosition();
  }

  #drawPosition(): void {
    const { valueAsNumber, max } = this.#position;
    setText('position-text', `${valueAsNumber.toFixed(1)} of ${Number(max).toFixed(1)} s`);
  }
}
