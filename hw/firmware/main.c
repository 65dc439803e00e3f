/* The commands of firmware-protocol/README.md, for an ATmega328P at 16 MHz. */
#include <avr/interrupt.h>
#include <avr/sleep.h>
#include <string.h>

#include "blocks.h"
#include "link.h"
#include "pins.h"
#include "sweep.h"

enum { MIN_WATCHDOG_MS = 100 };
/* Timer 0 counts in steps of this. */
enum { CLOCK_STEP_US = 64 };

static const char NAME[] = "beatnote ATmega328P";

static const bn_limits LIMITS = {
    .abilities = BN_CAN_TRIANGLE | BN_CAN_CW | BN_CAN_RAMP_ONLY | BN_CAN_REAL | BN_CAN_IQ | BN_CAN_TUNE_DAC |
                 BN_CAN_TUNE_PLL,
    .adc_bits = 10,
    .dac_bits = DAC_BITS,
    .clock_hz = F_CPU,
    .min_word_ticks = MIN_WORD_TICKS,
    .max_sample_ticks = MAX_SAMPLE_TICKS,
    .min_ramp_samples = 32,
    .max_ramp_samples = 16384,
};

/* 20 kS/s, 8 ms, and no front end known. */
static bn_settings settings = {.channels = 1, .sample_ticks = 800, .ramp_samples = 160, .watchdog_ms = 2000};
static uint32_t first_sample;
static bn_message command, reply;

static void send_block(bn_message *block) {
  link_skip(blocks_dropped());
  link_send(block);
  blocks_release();
}

static bn_status check(const bn_settings *asked) {
  bool is_dac = asked->tuning == BN_TUNE_DAC;
  bool has_mode = asked->mode == BN_TRIANGLE || asked->mode == BN_CW;
  if (!has_mode || asked->channels > 2 || !(is_dac || asked->tuning == BN_TUNE_PLL)) {
    return BN_UNSUPPORTED;
  }
  bool within = asked->generation != 0 && asked->watchdog_ms >= MIN_WATCHDOG_MS &&
                asked->sample_ticks >= (asked->channels == 2 ? 2 : 1) * LIMITS.min_word_ticks &&
                asked->sample_ticks <= LIMITS.max_sample_ticks && asked->ramp_samples >= LIMITS.min_ramp_samples &&
                asked->ramp_samples <= LIMITS.max_ramp_samples &&
                (asked->low_code | asked->high_code | asked->park_code) >> DAC_BITS == 0;
  if (!within) return BN_OUT_OF_RANGE;
  bool changes_tuning = sweep_is_running() && asked->tuning != settings.tuning;
  return changes_tuning || !(is_dac || sweep_has_pll()) ? BN_WRONG_STATE : BN_OK;
}

static void apply(const bn_settings *asked) {
  settings = *asked;
  settings.sample_ticks = sweep_round_ticks(asked);
  if (!sweep_is_running()) {
    sweep_park(&settings);
    return;
  }
  first_sample = sweep_start(&settings);
  /* The host would not take the old settings' blocks after the answer. */
  for (bn_message *old; (old = blocks_peek()) && old->as.block.generation != settings.generation;) send_block(old);
}

static bn_status configure(const bn_settings *asked) {
  bn_status status = check(asked);
  if (status != BN_OK) return status;
  if (asked->generation != settings.generation) apply(asked);
  reply.type = BN_CONFIGURED;
  reply.as.configured.first_sample = sweep_is_running() ? first_sample : 0;
  reply.as.configured.q_delay_ticks = settings.channels == 2 ? settings.sample_ticks / 2 : 0;
  reply.as.configured.settings = settings;
  return BN_OK;
}

static void identify(void) {
  reply.type = BN_IDENTITY;
  reply.as.identity.limits = LIMITS;
  reply.as.identity.settings = settings;
  reply.as.identity.count = sizeof NAME - 1;
  memcpy(reply.as.identity.name, NAME, sizeof NAME - 1);
}

/* Leaves the answer in `reply`, unless it is a refusal. */
static bn_status obey(void) {
  reply.type = BN_DONE;
  switch (command.type) {
    case BN_IDENTIFY:
      identify();
      break;
    case BN_CONFIGURE:
      return configure(&command.as.configure.settings);
    case BN_START:
      if (settings.generation == 0) return BN_WRONG_STATE;
      if (!sweep_is_running()) first_sample = sweep_start(&settings);
      break;
    case BN_STOP:
      sweep_park(&settings);
      break;
    case BN_WRITE_PLL:
      if (sweep_is_running()) return BN_WRONG_STATE;
      sweep_write_pll(command.as.write_pll.words, command.as.write_pll.count);
      break;
  }
  return BN_OK;
}

static void answer(bn_status status) {
  if (command.type & BN_FROM_DEVICE || (status == BN_OK && command.type == BN_KEEP_ALIVE)) return;
  if (status == BN_OK) status = obey();
  if (status != BN_OK) {
    reply.type = BN_REFUSED;
    reply.as.refused.reason = status;
  }
  /* Every answer starts with this field. */
  reply.as.done.request = command.sequence;
  link_send(&reply);
}

/* Timer 0 wraps in 16 ms, and no turn of the main loop takes that long. */
static void watch(bool heard_host) {
  static uint8_t last_count;
  static uint32_t silent_us;
  uint8_t steps = TCNT0 - last_count;
  last_count += steps;
  silent_us = heard_host || !sweep_is_running() ? 0 : silent_us + (uint16_t)steps * CLOCK_STEP_US;
  if (silent_us < 1000UL * settings.watchdog_ms) return;
  sweep_park(&settings);
  reply.type = BN_STOPPED;
  reply.as.stopped.reason = BN_HOST_SILENT;
  link_send(&reply);
}

/* All work comes from interrupts. The instruction after sei always runs first, so none can slip in before the sleep. */
static void sleep_if_idle(void) {
  cli();
  if (!link_has_bytes() && !blocks_peek()) {
    sei();
    sleep_cpu();
  }
  sei();
}

int main(void) {
  sweep_init();
  link_init();
  TCCR0B = _BV(CS02) | _BV(CS00);
  sleep_enable();
  sei();
  for (;;) {
    bn_status status = link_receive(&command);
    if (status != BN_NO_FRAME) answer(status);
    watch(status != BN_NO_FRAME);
    bn_message *block = blocks_peek();
    if (block) send_block(block);
    sleep_if_idle();
  }
}
