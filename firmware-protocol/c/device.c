/* Triangles through a DAC, with one real channel. ../README.md has the rules, and `beatnote check` tries them. */
#include "device.h"

#include <string.h>

#include "beatnote.h"

enum { BITS = 12, MIN_WATCHDOG_MS = 100 };

static const char NAME[] = "portable C device";
static const bn_limits LIMITS = {
    .abilities = BN_CAN_TRIANGLE | BN_CAN_REAL | BN_CAN_TUNE_DAC,
    .adc_bits = BITS,
    .dac_bits = BITS,
    .clock_hz = 1000000,
    .min_word_ticks = 50,
    .max_sample_ticks = 1000,
    .min_ramp_samples = 32,
    .max_ramp_samples = 4096,
};

static bn_settings settings = {.channels = 1, .tuning = BN_TUNE_DAC, .sample_ticks = 50, .ramp_samples = 160, .watchdog_ms = 2000};
static bool running;
static uint32_t counter, first_sample, due_us, heard_us;
/* Of the next sample, within its triangle. */
static uint16_t place;
static bn_message command, reply, block = {.type = BN_BLOCK};

static void send(bn_message *message) {
  static uint8_t sequence, wire[BN_MAX_WIRE_BYTES];
  message->sequence = sequence++;
  board_send(wire, bn_encode(message, wire));
}

/* Each sample belongs to the middle of its period, so the DAC is set for that. */
static void tune(void) {
  int32_t length = settings.ramp_samples;
  int32_t halves = place < length ? 2 * place + 1 : 4 * length - 2 * place - 1;
  board_tune((uint16_t)(settings.low_code + (settings.high_code - settings.low_code) * halves / (2 * length)), true);
}

static void begin_triangle(void) {
  first_sample = counter;
  place = 0;
  block.as.block.count = 0;
  tune();
}

static void park(void) {
  running = false;
  if (settings.generation != 0) board_tune(settings.park_code, false);
}

static bn_status configure(const bn_settings *asked) {
  if (asked->mode != BN_TRIANGLE || asked->channels != 1 || asked->tuning != BN_TUNE_DAC) return BN_UNSUPPORTED;
  bool within = asked->generation != 0 && asked->watchdog_ms >= MIN_WATCHDOG_MS &&
                asked->sample_ticks >= LIMITS.min_word_ticks && asked->sample_ticks <= LIMITS.max_sample_ticks &&
                asked->ramp_samples >= LIMITS.min_ramp_samples && asked->ramp_samples <= LIMITS.max_ramp_samples &&
                (asked->low_code | asked->high_code | asked->park_code) >> BITS == 0;
  if (!within) return BN_OUT_OF_RANGE;
  if (asked->generation != settings.generation) {
    settings = *asked;
    if (running) begin_triangle();
    else park();
  }
  reply.type = BN_CONFIGURED;
  reply.as.configured.first_sample = running ? first_sample : 0;
  reply.as.configured.q_delay_ticks = 0;
  reply.as.configured.settings = settings;
  return BN_OK;
}

/* Leaves the answer in `reply`, unless it is a refusal. */
static bn_status obey(void) {
  reply.type = BN_DONE;
  switch (command.type) {
    case BN_IDENTIFY:
      reply.type = BN_IDENTITY;
      reply.as.identity.limits = LIMITS;
      reply.as.identity.settings = settings;
      reply.as.identity.count = sizeof NAME - 1;
      memcpy(reply.as.identity.name, NAME, sizeof NAME - 1);
      return BN_OK;
    case BN_CONFIGURE:
      return configure(&command.as.configure.settings);
    case BN_START:
      if (settings.generation == 0) return BN_WRONG_STATE;
      if (running) return BN_OK;
      running = true;
      counter = 0;
      due_us = board_micros() + settings.sample_ticks;
      begin_triangle();
      return BN_OK;
    case BN_STOP:
      park();
      return BN_OK;
    default:
      return BN_UNSUPPORTED;
  }
}

void device_receive(uint8_t byte) {
  static bn_decoder decoder;
  bn_status status = bn_decode(&decoder, byte, &command);
  if (status == BN_NO_FRAME) return;
  heard_us = board_micros();
  if (command.type & BN_FROM_DEVICE || (status == BN_OK && command.type == BN_KEEP_ALIVE)) return;
  if (status == BN_OK) status = obey();
  if (status != BN_OK) {
    reply.type = BN_REFUSED;
    reply.as.refused.reason = (uint8_t)status;
  }
  /* Every answer starts with this field. */
  reply.as.done.request = command.sequence;
  send(&reply);
}

static void take_sample(void) {
  bn_block *open = &block.as.block;
  if (open->count == 0) {
    open->generation = settings.generation;
    open->flags = place < settings.ramp_samples ? 0 : BN_DOWN_RAMP;
    open->counter = counter;
    open->ramp_offset = place % settings.ramp_samples;
  }
  open->words[open->count++] = board_sample();
  counter++;
  place = (uint16_t)((place + 1) % (2 * settings.ramp_samples));
  tune();
  if (open->count < BN_MAX_BLOCK_WORDS && place % settings.ramp_samples != 0) return;
  send(&block);
  open->count = 0;
}

void device_poll(void) {
  uint32_t now_us = board_micros();
  if (running && now_us - heard_us >= 1000UL * settings.watchdog_ms) {
    park();
    reply.type = BN_STOPPED;
    reply.as.stopped.reason = BN_HOST_SILENT;
    send(&reply);
  }
  for (; running && (int32_t)(now_us - due_us) >= 0; due_us += settings.sample_ticks) take_sample();
}
