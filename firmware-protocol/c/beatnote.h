/* The beatnote serial protocol in C99, with no heap and no dependencies. ../README.md defines every field. */
#ifndef BEATNOTE_H
#define BEATNOTE_H

#include <stdint.h>

enum {
  BN_VERSION = 1,
  BN_MAX_WIRE_BYTES = 168,
  BN_MAX_BLOCK_WORDS = 64,
  BN_MAX_PLL_WORDS = 16,
  BN_MAX_NAME_BYTES = 32,
};

enum bn_type {
  BN_IDENTIFY = 0x01,
  BN_CONFIGURE = 0x02,
  BN_START = 0x03,
  BN_STOP = 0x04,
  BN_KEEP_ALIVE = 0x05,
  BN_WRITE_PLL = 0x06,
  BN_FROM_DEVICE = 0x80,
  BN_IDENTITY = 0x81,
  BN_CONFIGURED = 0x82,
  BN_DONE = 0x83,
  BN_REFUSED = 0x8f,
  BN_BLOCK = 0x90,
  BN_STOPPED = 0x91,
  BN_AZIMUTH = 0x92,
};

enum bn_mode { BN_TRIANGLE, BN_SAWTOOTH, BN_CW };
enum bn_tuning { BN_TUNE_DEVICE, BN_TUNE_DAC, BN_TUNE_PLL };
enum bn_stop_reason { BN_HOST_SILENT = 1, BN_FAULT };
enum bn_block_flag { BN_DOWN_RAMP = 1 << 0 };

enum bn_ability {
  BN_CAN_TRIANGLE = 1 << 0,
  BN_CAN_SAWTOOTH = 1 << 1,
  BN_CAN_CW = 1 << 2,
  BN_CAN_RAMP_ONLY = 1 << 3,
  BN_CAN_REAL = 1 << 4,
  BN_CAN_IQ = 1 << 5,
  BN_CAN_TUNE_DEVICE = 1 << 6,
  BN_CAN_TUNE_DAC = 1 << 7,
  BN_CAN_TUNE_PLL = 1 << 8,
};

typedef enum {
  BN_NO_FRAME = -1,
  BN_OK = 0,
  /* The reasons of a refusal. */
  BN_OTHER_VERSION,
  BN_UNKNOWN_TYPE,
  BN_MALFORMED,
  BN_UNSUPPORTED,
  BN_OUT_OF_RANGE,
  BN_WRONG_STATE,
} bn_status;

typedef struct {
  uint8_t generation, mode, channels, tuning;
  uint32_t carrier_khz, bandwidth_hz, sample_ticks;
  uint16_t ramp_samples, low_code, high_code, park_code, watchdog_ms;
} bn_settings;

typedef struct {
  uint16_t abilities;
  uint8_t adc_bits, dac_bits;
  uint32_t clock_hz, min_word_ticks, max_sample_ticks;
  uint16_t min_ramp_samples, max_ramp_samples;
  uint32_t min_frequency_khz, max_frequency_khz;
} bn_limits;

typedef struct {
  uint8_t generation, flags;
  uint32_t counter;
  uint16_t ramp_offset;
  uint8_t count;
  uint16_t words[BN_MAX_BLOCK_WORDS];
} bn_block;

typedef struct {
  uint8_t type, sequence;
  union {
    struct { bn_settings settings; } configure;
    struct { uint8_t count; uint32_t words[BN_MAX_PLL_WORDS]; } write_pll;
    struct { uint8_t request; bn_limits limits; bn_settings settings; uint8_t count, name[BN_MAX_NAME_BYTES]; } identity;
    struct { uint8_t request; uint32_t first_sample, q_delay_ticks; bn_settings settings; } configured;
    struct { uint8_t request; } done;
    struct { uint8_t request, reason; } refused;
    bn_block block;
    struct { uint8_t reason; } stopped;
    struct { uint32_t counter; uint16_t centidegrees; } azimuth;
  } as;
} bn_message;

/* Start one as all zeros. */
typedef struct {
  uint8_t length;
  uint8_t bytes[BN_MAX_WIRE_BYTES - 2];
} bn_decoder;

/* Returns the count of bytes to send, or 0 for a message that has no encoding. The message is not changed. */
uint8_t bn_encode(bn_message *message, uint8_t wire[BN_MAX_WIRE_BYTES]);

/* Takes the next byte. Unless that gives BN_NO_FRAME, the message has its type and sequence, and with BN_OK the rest. */
bn_status bn_decode(bn_decoder *decoder, uint8_t byte, bn_message *message);

#endif
