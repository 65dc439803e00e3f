#include "link.h"

#include <avr/interrupt.h>

#define BAUD 1000000UL

/* A power of two, and more than the longest command. */
enum { INBOX_BYTES = 128 };

static volatile uint8_t inbox[INBOX_BYTES], inbox_head;
static uint8_t inbox_tail, sequence;
static volatile uint8_t bytes_unsent, *volatile next_byte;

void link_init(void) {
  UCSR0A = _BV(U2X0);
  UBRR0 = F_CPU / (8 * BAUD) - 1;
  UCSR0B = _BV(RXCIE0) | _BV(TXCIE0) | _BV(RXEN0) | _BV(TXEN0);
}

/* An overflow spoils a frame, which then fails its CRC, and the host repeats it. */
ISR(USART_RX_vect) {
  uint8_t head = inbox_head;
  inbox[head] = UDR0;
  inbox_head = (head + 1) & (INBOX_BYTES - 1);
}

bool link_has_bytes(void) { return inbox_tail != inbox_head; }

bn_status link_receive(bn_message *message) {
  static bn_decoder decoder;
  bn_status status = BN_NO_FRAME;
  /* Counted, so that endless junk cannot keep the watchdog from being checked. */
  for (uint8_t left = INBOX_BYTES; left > 0 && status == BN_NO_FRAME && link_has_bytes(); left--) {
    status = bn_decode(&decoder, inbox[inbox_tail], message);
    inbox_tail = (inbox_tail + 1) & (INBOX_BYTES - 1);
  }
  return status;
}

/* It yields to the sweep at once, so it does not disturb the timing of the samples. */
ISR(USART_TX_vect, ISR_NOBLOCK) {
  if (--bytes_unsent > 0) UDR0 = *next_byte++;
}

/* One frame is encoded while the one before it goes out. */
void link_send(bn_message *message) {
  static uint8_t wires[2][BN_MAX_WIRE_BYTES], turn;
  uint8_t *wire = wires[turn ^= 1];
  message->sequence = sequence++;
  uint8_t length = bn_encode(message, wire);
  while (bytes_unsent > 0) continue;
  bytes_unsent = length;
  next_byte = wire + 1;
  UDR0 = wire[0];
}

void link_skip(uint8_t frames) { sequence += frames; }
