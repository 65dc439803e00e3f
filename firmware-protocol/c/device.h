/* A whole device in portable C. To port it, write the four board_ functions, and call the two device_ ones in a loop. */
#ifndef DEVICE_H
#define DEVICE_H

#include <stdbool.h>
#include <stdint.h>

/* Takes each byte that comes from the host. */
void device_receive(uint8_t byte);
/* Takes the sample that is due, if any, and minds the watchdog. Call it several times in each sample period. */
void device_poll(void);

/* A count of microseconds, which may wrap. */
uint32_t board_micros(void);
/* It should queue the bytes and return at once, since no sample is taken meanwhile. */
void board_send(const uint8_t *bytes, uint8_t count);
/* Sets the 12-bit DAC, and switches the transmitter. */
void board_tune(uint16_t code, bool transmits);
/* One conversion of 12 bits. */
uint16_t board_sample(void);

#endif
