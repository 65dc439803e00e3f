import {
  AVRADC,
  AVRIOPort,
  AVRSPI,
  AVRTimer,
  AVRUSART,
  adcConfig,
  avrInstruction,
  CPU,
  portBConfig,
  portDConfig,
  spiConfig,
  timer0Config,
  timer1Config,
  timer2Config,
  usart0Config,
} from 'avr8js';
import type { WireDevice } from '../wire-device.js';

const CLOCK_HZ = 16e6;
const RAM_BYTES = 2048;
const [SLEEP, CLEAR_ON_COMPARE] = [0x9588, 4];
/** A timer's second compare, or a change of its top, is noticed within this. */
const LONGEST_STRIDE_CYCLES = 64;
/** As hw/firmware/pins.h has them. */
const [SYNC_PB, PLL_LE_PB, DAC_CS_PB, ENABLE_PD] = [1 << 0, 1 << 1, 1 << 2, 1 << 7];

/** What is wired to the board. Times are from its reset. */
export interface Wiring {
  onDac(word: number, timeS: number): void;
  onPll(word: number, timeS: number): void;
  onEnable(on: boolean, timeS: number): void;
  onSync?(high: boolean, timeS: number): void;
  /** From 0 to 1023. */
  convert(channel: number, timeS: number): number;
}

/** avr8js wakes an undivided timer at every cycle, which takes most of its time. One that counts to a top need only be woken there. */
function countInStrides(cpu: CPU, timer: AVRTimer): void {
  const addEvent = cpu.addClockEvent.bind(cpu);
  cpu.addClockEvent = (callback, cycles): ReturnType<typeof addEvent> => {
    const strides = callback === timer.count && cycles === 1 && timer.CS === 1 && timer.WGM === CLEAR_ON_COMPARE;
    return addEvent(callback, strides ? Math.min(LONGEST_STRIDE_CYCLES, timer.TOP - timer.debugTCNT) : cycles);
  };
}

/** An Uno in avr8js, running a binary instruction by instruction. */
export class EmulatedBoard implements WireDevice {
  running = false;
  readonly uart: AVRUSART;
  readonly spi: AVRSPI;
  readonly #cpu: CPU;
  readonly #inbox: number[] = [];
  readonly #outbox: number[] = [];
  /** Where the program stands while it sleeps. An interrupt takes it from there. */
  #asleepAt = -1;

  constructor(flash: Uint16Array, wiring: Wiring) {
    const cpu = new CPU(flash, RAM_BYTES);
    this.#cpu = cpu;
    for (const config of [timer0Config, timer2Config]) new AVRTimer(cpu, config);
    countInStrides(cpu, new AVRTimer(cpu, timer1Config));
    this.uart = new AVRUSART(cpu, usart0Config, CLOCK_HZ);
    this.uart.onByteTransmit = (byte: number): void => void this.#outbox.push(byte);
    this.uart.onRxComplete = (): void => this.#feedUart();
    this.spi = new AVRSPI(cpu, spiConfig, CLOCK_HZ);
    this.#connectPins(wiring);

    const adc = new AVRADC(cpu, adcConfig);
    adc.onADCRead = (input): void => {
      const code = wiring.convert('channel' in input ? input.channel : -1, this.#timeS);
      cpu.addClockEvent(() => adc.completeADCRead(code), adc.sampleCycles);
    };
  }

  receive(bytes: Uint8Array): Uint8Array[] {
    for (const byte of bytes) this.#inbox.push(byte);
    return [];
  }

  /** The firmware knows only its own clock, so the host's time plays no part. */
  advance(signalS: number): Uint8Array[] {
    const cpu = this.#cpu;
    const events = cpu as unknown as { nextClockEvent?: { cycles: number } };
    this.#feedUart();
    for (const until = cpu.cycles + signalS * CLOCK_HZ; cpu.cycles < until; ) {
      // avr8js takes a sleep for a no-op. Skipping to the next event is what lets the board keep up with real time.
      if (cpu.pc === this.#asleepAt) {
        cpu.cycles = Math.max(cpu.cycles, Math.min(Math.ceil(until), events.nextClockEvent?.cycles ?? Infinity));
      } else {
        this.#asleepAt = cpu.progMem[cpu.pc] === SLEEP ? cpu.pc + 1 : -1;
        avrInstruction(cpu);
        // As on the chip, the instruction after `sei` runs before any interrupt.
        if (cpu.progMem[cpu.pc] === SLEEP) continue;
      }
      cpu.tick();
    }
    return this.#outbox.length > 0 ? [Uint8Array.from(this.#outbox.splice(0))] : [];
  }

  get #timeS(): number {
    return this.#cpu.cycles / CLOCK_HZ;
  }

  #feedUart(): void {
    if (this.#inbox.length > 0 && this.uart.writeByte(this.#inbox[0])) this.#inbox.shift();
  }

  /** Each chip takes a word when its select line rises after just the right number of bits. */
  #connectPins(wiring: Wiring): void {
    let [word, bytes] = [0, 0];
    this.spi.onTransfer = (byte: number): number => {
      word = ((word << 8) | byte) >>> 0;
      bytes++;
      return 0;
    };
    new AVRIOPort(this.#cpu, portBConfig).addListener((now, before) => {
      const [rose, changed] = [now & ~before, now ^ before];
      if (rose & DAC_CS_PB && bytes === 2) wiring.onDac(word, this.#timeS);
      if (rose & PLL_LE_PB && bytes === 4) wiring.onPll(word, this.#timeS);
      if (changed & (DAC_CS_PB | PLL_LE_PB)) [word, bytes] = [0, 0];
      if (changed & SYNC_PB) wiring.onSync?.((now & SYNC_PB) !== 0, this.#timeS);
    });
    new AVRIOPort(this.#cpu, portDConfig).addListener((now, before) => {
      if (!((now ^ before) & ENABLE_PD)) return;
      this.running = (now & ENABLE_PD) !== 0;
      wiring.onEnable(this.running, this.#timeS);
    });
  }
}
