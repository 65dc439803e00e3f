/* Makes the triangle and samples the beat, from Timer 1. */
#ifndef SWEEP_H
#define SWEEP_H

#include <stdbool.h>

#include "beatnote.h"

/* 20,000 words a second. At 25,000, ramps that end in a very short block overrun the queue. */
enum { MIN_WORD_TICKS = 800, MAX_SAMPLE_TICKS = 16000 };

void sweep_init(void);
bool sweep_is_running(void);

/* The nearest sample period that the hardware keeps without jitter. */
uint16_t sweep_round_ticks(const bn_settings *settings);

/* Starts, or goes on with new settings. Returns the counter at their first sample. */
uint32_t sweep_start(const bn_settings *settings);
/* Stops, and parks as these settings say. */
void sweep_park(const bn_settings *settings);

void sweep_write_pll(const uint32_t *words, uint8_t count);
bool sweep_has_pll(void);

#endif
