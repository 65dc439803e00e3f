#include "sweep.h"

#include <avr/interrupt.h>

#include "blocks.h"
#include "pins.h"

/* Until the host says where to park. Mid-scale is within the limits of every supplied profile; code 0 is not. */
enum { BOOT_CODE = 2048 };
enum { FASTEST_PRESCALER_LOG2 = 5, SLOWEST_PRESCALER_LOG2 = 7, ADC_CLOCKS = 15 };
#define PLL_RAMP_ON 0x80000000UL

static bool running, has_pll;
static uint32_t pll_r0;

/* These belong to the interrupt while it runs. The DAC's level has 16 bits of fraction. */
static uint8_t channels, tuning, mux;
static bool swept, two_ticks_a_sample, rising, converting;
static uint16_t ramp_ticks, ticks_left;
static int32_t level, half_step;

void sweep_init(void) {
  pins_init();
  dac_write(BOOT_CODE);
  DIDR0 = _BV(I_CHANNEL_A0) | _BV(Q_CHANNEL_A1);
  ADMUX = _BV(REFS0);
  /* The first conversion is slow, so it is got out of the way. */
  ADCSRA = _BV(ADEN) | _BV(ADSC) | FASTEST_PRESCALER_LOG2;
  loop_until_bit_is_clear(ADCSRA, ADSC);
}

bool sweep_is_running(void) { return running; }

bool sweep_has_pll(void) { return has_pll; }

/* Each tick then falls on an edge of the ADC's clock, where that is in use. */
uint16_t sweep_round_ticks(const bn_settings *settings) {
  uint16_t unit = settings->channels == 0 ? 2 : settings->channels << FASTEST_PRESCALER_LOG2;
  return ((uint16_t)settings->sample_ticks + unit / 2) / unit * unit;
}

/* The slowest clock that fits a tick is the most accurate. */
static uint8_t prescaler_log2(uint16_t period) {
  uint8_t log2 = SLOWEST_PRESCALER_LOG2;
  while (log2 > FASTEST_PRESCALER_LOG2 && (period >> log2 < ADC_CLOCKS || period % (1 << log2) != 0)) log2--;
  return log2;
}

/* A PLL keeps its own time, so each triangle starts its ramp again to hold the two clocks together. */
static inline void begin_ramp(bool up) {
  if (up && swept && tuning == BN_TUNE_PLL) {
    pll_write(pll_r0);
    pll_write(pll_r0 | PLL_RAMP_ON);
  }
  set_sync(up && swept);
  rising = up;
  ticks_left = ramp_ticks;
}

static void halt(void) {
  TIMSK1 = 0;
  TCCR1B = 0;
  loop_until_bit_is_clear(ADCSRA, ADSC);
}

uint32_t sweep_start(const bn_settings *settings) {
  /* I and Q take turns. With nothing to sample, the time goes into finer steps of the DAC. */
  bool twice = settings->channels == 2 || (settings->channels == 0 && settings->tuning == BN_TUNE_DAC);
  uint16_t period = (uint16_t)settings->sample_ticks >> twice;
  /* Rounded towards zero, so that the level never passes the far code. */
  int32_t step = ((int32_t)settings->high_code - settings->low_code) * 32768 / settings->ramp_samples;

  halt();
  if (!running) blocks_reset();
  uint32_t first_sample = blocks_begin(settings);
  channels = settings->channels;
  tuning = settings->tuning;
  two_ticks_a_sample = twice;
  ramp_ticks = settings->ramp_samples << twice;
  level = ((int32_t)settings->low_code << 16) + 0x8000;
  swept = settings->mode != BN_CW;
  half_step = swept ? step : 0;
  mux = _BV(REFS0) | I_CHANNEL_A0;
  converting = false;
  ADCSRA = _BV(ADEN) | prescaler_log2(period);

  running = true;
  set_enable(true);
  begin_ramp(true);
  /* The first sample is due half a sample period after the turn. */
  OCR1A = period - 1;
  TCNT1 = twice ? 0 : period / 2;
  TIFR1 = _BV(OCF1A);
  TCCR1B = _BV(WGM12) | _BV(CS10);
  __asm__ volatile("" ::: "memory");
  TIMSK1 = _BV(OCIE1A);
  return first_sample;
}

void sweep_park(const bn_settings *settings) {
  halt();
  if (running && tuning == BN_TUNE_PLL) pll_write(pll_r0);
  if (settings->tuning == BN_TUNE_DAC) dac_write(settings->park_code);
  set_sync(false);
  set_enable(false);
  running = false;
  blocks_reset();
}

void sweep_write_pll(const uint32_t *words, uint8_t count) {
  for (uint8_t n = 0; n < count; n++) {
    pll_r0 = words[n] & ~PLL_RAMP_ON;
    pll_write(n + 1 < count ? words[n] : pll_r0);
    has_pll = true;
  }
}

static inline void tick(void) {
  if (tuning == BN_TUNE_DAC) {
    level += half_step;
    dac_write(level >> 16);
    if (!two_ticks_a_sample) level += half_step;
  }
  uint16_t previous_word = ADC;
  if (channels > 0) {
    ADMUX = mux;
    ADCSRA |= _BV(ADSC);
    if (channels == 2) mux ^= I_CHANNEL_A0 ^ Q_CHANNEL_A1;
  }
  if (--ticks_left == 0) {
    half_step = -half_step;
    begin_ramp(!rising);
    if (rising && channels == 0) blocks_pass_triangle();
  }
  if (converting) blocks_put(previous_word);
  converting = channels > 0;
}

/* A tick outlasts a byte on the UART, so it lets the link interrupt it, but not another tick. */
ISR(TIMER1_COMPA_vect) {
  TIMSK1 = 0;
  sei();
  tick();
  cli();
  TIMSK1 = _BV(OCIE1A);
}
