/* Messages over the UART. */
#ifndef LINK_H
#define LINK_H

#include <stdbool.h>

#include "beatnote.h"

void link_init(void);

/* Whether bytes have arrived that are not yet decoded. */
bool link_has_bytes(void);

/* Decodes what has arrived, up to the end of one frame. */
bn_status link_receive(bn_message *message);

/* Numbers the message, and returns when its first byte is on its way. */
void link_send(bn_message *message);

/* Uses up the numbers of blocks that were dropped, so that the host sees them missing. */
void link_skip(uint8_t frames);

#endif
