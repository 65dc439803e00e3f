#include "beatnote.h"

#include <stdbool.h>

enum { HEADER_BYTES = 3, CRC_BYTES = 2, MAX_STUFFED_BYTES = BN_MAX_WIRE_BYTES - 2 };

/* One description of each payload serves both directions, so that they cannot disagree. */
typedef struct {
  uint8_t *at, *end;
  bool writing, overrun;
} cursor;

static inline bool has_room(cursor *c, uint8_t bytes) {
  if (c->end - c->at >= bytes) return true;
  c->overrun = true;
  return false;
}

static void u8(cursor *c, uint8_t *value) {
  if (!has_room(c, 1)) return;
  if (c->writing) *c->at++ = *value;
  else *value = *c->at++;
}

/* Whole lists at once, since an 8-bit chip spends most of its time here. */
static void u16s(cursor *c, uint16_t *values, uint8_t count) {
  if (!has_room(c, 2 * count)) return;
  uint8_t *at = c->at;
  if (c->writing) {
    for (; count > 0; count--) {
      uint16_t value = *values++;
      *at++ = (uint8_t)value;
      *at++ = (uint8_t)(value >> 8);
    }
  } else {
    for (; count > 0; count--, at += 2) *values++ = (uint16_t)(at[0] | (uint16_t)at[1] << 8);
  }
  c->at = at;
}

static void u16(cursor *c, uint16_t *value) { u16s(c, value, 1); }

static void u32(cursor *c, uint32_t *value) {
  uint16_t halves[2] = {(uint16_t)*value, (uint16_t)(*value >> 16)};
  u16s(c, halves, 2);
  *value = halves[0] | (uint32_t)halves[1] << 16;
}

/* Returns how many items follow. */
static uint8_t list(cursor *c, uint8_t *count, uint8_t most) {
  u8(c, count);
  if (*count > most) c->overrun = true;
  return c->overrun ? 0 : *count;
}

static void settings(cursor *c, bn_settings *s) {
  u8(c, &s->generation);
  u8(c, &s->mode);
  u8(c, &s->channels);
  u8(c, &s->tuning);
  u32(c, &s->carrier_khz);
  u32(c, &s->bandwidth_hz);
  u32(c, &s->sample_ticks);
  u16(c, &s->ramp_samples);
  u16(c, &s->low_code);
  u16(c, &s->high_code);
  u16(c, &s->park_code);
  u16(c, &s->watchdog_ms);
}

static void limits(cursor *c, bn_limits *l) {
  u16(c, &l->abilities);
  u8(c, &l->adc_bits);
  u8(c, &l->dac_bits);
  u32(c, &l->clock_hz);
  u32(c, &l->min_word_ticks);
  u32(c, &l->max_sample_ticks);
  u16(c, &l->min_ramp_samples);
  u16(c, &l->max_ramp_samples);
  u32(c, &l->min_frequency_khz);
  u32(c, &l->max_frequency_khz);
}

static bn_status payload(cursor *c, bn_message *m) {
  switch (m->type) {
    case BN_IDENTIFY:
    case BN_START:
    case BN_STOP:
    case BN_KEEP_ALIVE:
      break;
    case BN_CONFIGURE:
      settings(c, &m->as.configure.settings);
      break;
    case BN_WRITE_PLL:
      for (uint8_t n = 0, count = list(c, &m->as.write_pll.count, BN_MAX_PLL_WORDS); n < count; n++) {
        u32(c, &m->as.write_pll.words[n]);
      }
      break;
    case BN_IDENTITY:
      u8(c, &m->as.identity.request);
      limits(c, &m->as.identity.limits);
      settings(c, &m->as.identity.settings);
      for (uint8_t n = 0, count = list(c, &m->as.identity.count, BN_MAX_NAME_BYTES); n < count; n++) {
        u8(c, &m->as.identity.name[n]);
      }
      break;
    case BN_CONFIGURED:
      u8(c, &m->as.configured.request);
      u32(c, &m->as.configured.first_sample);
      u32(c, &m->as.configured.q_delay_ticks);
      settings(c, &m->as.configured.settings);
      break;
    case BN_DONE:
      u8(c, &m->as.done.request);
      break;
    case BN_REFUSED:
      u8(c, &m->as.refused.request);
      u8(c, &m->as.refused.reason);
      break;
    case BN_BLOCK:
      u8(c, &m->as.block.generation);
      u8(c, &m->as.block.flags);
      u32(c, &m->as.block.counter);
      u16(c, &m->as.block.ramp_offset);
      u16s(c, m->as.block.words, list(c, &m->as.block.count, BN_MAX_BLOCK_WORDS));
      break;
    case BN_STOPPED:
      u8(c, &m->as.stopped.reason);
      break;
    case BN_AZIMUTH:
      u32(c, &m->as.azimuth.counter);
      u16(c, &m->as.azimuth.centidegrees);
      break;
    default:
      return BN_UNKNOWN_TYPE;
  }
  return c->overrun ? BN_MALFORMED : BN_OK;
}

/* CRC-16/GENIBUS, a byte at a time in 8-bit halves and with no table: the polynomial is x^16 + x^12 + x^5 + 1. */
static uint16_t crc16(const uint8_t *at, const uint8_t *end) {
  uint8_t high = 0xff, low = 0xff;
  while (at < end) {
    uint8_t x = high ^ *at++;
    x ^= x >> 4;
    high = low ^ (uint8_t)(x << 4) ^ (x >> 3);
    low = x ^ (uint8_t)(x << 5);
  }
  return (uint16_t) ~((uint16_t)high << 8 | low);
}

uint8_t bn_encode(bn_message *message, uint8_t wire[BN_MAX_WIRE_BYTES]) {
  uint8_t *body = wire + 2;
  cursor c = {body + HEADER_BYTES, wire + BN_MAX_WIRE_BYTES - 1 - CRC_BYTES, true, false};
  wire[0] = wire[1] = 0;
  body[0] = BN_VERSION;
  body[1] = message->type;
  body[2] = message->sequence;
  if (payload(&c, message) != BN_OK) return 0;

  uint16_t crc = crc16(body, c.at);
  *c.at++ = (uint8_t)(crc >> 8);
  *c.at++ = (uint8_t)crc;
  *c.at = 0;
  /* COBS in place: each zero becomes the distance to the next one. */
  uint8_t distance = 1;
  for (uint8_t *at = c.at - 1; at > wire; at--, distance++) {
    if (*at != 0) continue;
    *at = distance;
    distance = 0;
  }
  return (uint8_t)(c.at - wire + 1);
}

bn_status bn_decode(bn_decoder *decoder, uint8_t byte, bn_message *message) {
  uint8_t length = decoder->length;
  if (byte != 0) {
    if (length < MAX_STUFFED_BYTES) decoder->bytes[length] = byte;
    if (length <= MAX_STUFFED_BYTES) decoder->length++;
    return BN_NO_FRAME;
  }
  decoder->length = 0;
  if (length < 1 + HEADER_BYTES + CRC_BYTES || length > MAX_STUFFED_BYTES) return BN_NO_FRAME;

  uint16_t at = 0;
  while (at < length) {
    uint8_t distance = decoder->bytes[at];
    decoder->bytes[at] = 0;
    at += distance;
  }
  uint8_t *body = decoder->bytes + 1, *end = decoder->bytes + length - CRC_BYTES;
  if (at != length || crc16(body, end) != ((uint16_t)end[0] << 8 | end[1])) return BN_NO_FRAME;

  message->type = body[1];
  message->sequence = body[2];
  cursor c = {body + HEADER_BYTES, end, false, false};
  return body[0] == BN_VERSION ? payload(&c, message) : BN_OTHER_VERSION;
}
