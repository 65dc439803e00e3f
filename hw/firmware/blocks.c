#include "blocks.h"

#include <stddef.h>

/* A power of two. One is always being filled. */
enum { SLOTS = 4 };
enum { MOST_EMPTY_BLOCKS_PER_S = 100 };

static bn_message slots[SLOTS];
static volatile uint8_t head, tail, dropped;

static uint8_t generation, channels, flags, turn_flags;
static uint16_t ramp_samples, ramp_offset;
/* At the first sample of the open block. */
static uint32_t counter;
static uint16_t *next_word;
static uint8_t words_left;
static uint8_t triangles_per_block, triangles_left;

static void open_block(void) {
  uint16_t samples_left = ramp_samples - ramp_offset;
  uint8_t most_samples = channels == 2 ? BN_MAX_BLOCK_WORDS / 2 : BN_MAX_BLOCK_WORDS;
  bn_block *block = &slots[head].as.block;
  block->generation = generation;
  block->flags = flags;
  block->counter = counter;
  block->ramp_offset = ramp_offset;
  block->count = words_left = (samples_left < most_samples ? samples_left : most_samples) * channels;
  next_word = block->words;
}

static void queue_block(void) {
  uint8_t next = (head + 1) & (SLOTS - 1);
  if (next == tail) dropped++;
  else head = next;
}

static uint8_t samples_in(uint8_t words) { return channels == 2 ? words / 2 : words; }

void blocks_reset(void) {
  for (uint8_t n = 0; n < SLOTS; n++) slots[n].type = BN_BLOCK;
  head = tail = 0;
  counter = 0;
  slots[0].as.block.count = words_left = 0;
}

uint32_t blocks_begin(const bn_settings *settings) {
  counter += samples_in(slots[head].as.block.count - words_left);
  generation = settings->generation;
  channels = settings->channels;
  ramp_samples = settings->ramp_samples;
  flags = ramp_offset = 0;
  turn_flags = settings->mode == BN_TRIANGLE ? BN_DOWN_RAMP : 0;
  triangles_per_block = 1 + F_CPU / MOST_EMPTY_BLOCKS_PER_S / (2 * ramp_samples * settings->sample_ticks + 1);
  triangles_left = 1;
  open_block();
  return counter;
}

void blocks_put(uint16_t word) {
  *next_word++ = word;
  if (--words_left > 0) return;
  uint8_t samples = samples_in(slots[head].as.block.count);
  queue_block();
  counter += samples;
  ramp_offset += samples;
  if (ramp_offset == ramp_samples) {
    ramp_offset = 0;
    flags ^= turn_flags;
  }
  open_block();
}

void blocks_pass_triangle(void) {
  if (--triangles_left == 0) {
    triangles_left = triangles_per_block;
    queue_block();
  }
  counter += 2 * (uint32_t)ramp_samples;
  open_block();
}

bn_message *blocks_peek(void) { return tail == head ? NULL : &slots[tail]; }

void blocks_release(void) { tail = (tail + 1) & (SLOTS - 1); }

uint8_t blocks_dropped(void) {
  static uint8_t told;
  uint8_t fresh = dropped - told;
  told += fresh;
  return fresh;
}
