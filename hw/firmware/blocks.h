/* Gathers the sweep's samples into blocks, and queues them for the main loop. */
#ifndef BLOCKS_H
#define BLOCKS_H

#include "beatnote.h"

/* While the sweep is stopped. */
void blocks_reset(void);
/* Abandons the open block, and returns the counter at which the new settings begin. */
uint32_t blocks_begin(const bn_settings *settings);

/* From the sweep's interrupt: each word in turn, or, with no channels, the end of each triangle. */
void blocks_put(uint16_t word);
void blocks_pass_triangle(void);

/* From the main loop. The oldest whole block, or NULL, stays in the queue until it is released. */
bn_message *blocks_peek(void);
void blocks_release(void);
/* How many were dropped since the last call, for want of room. */
uint8_t blocks_dropped(void);

#endif
