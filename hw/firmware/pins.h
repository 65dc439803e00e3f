/* The wiring of an Uno or a Nano, and the two chips on its SPI bus. hw/wiring.svg draws it. */
#ifndef PINS_H
#define PINS_H

#include <avr/io.h>
#include <stdbool.h>
#include <stdint.h>

enum { ENABLE_D7 = _BV(PD7) };
enum { SYNC_D8 = _BV(PB0), PLL_LE_D9 = _BV(PB1), DAC_CS_D10 = _BV(PB2), MOSI_D11 = _BV(PB3), SCK_D13 = _BV(PB5) };
enum { I_CHANNEL_A0 = 0, Q_CHANNEL_A1 = 1 };

enum { DAC_BITS = 12 };
/* MCP4921: gain 1, output on. */
enum { DAC_COMMAND = 0x3000 };

static inline void pins_init(void) {
  PORTB = PLL_LE_D9 | DAC_CS_D10;
  DDRB = SYNC_D8 | PLL_LE_D9 | DAC_CS_D10 | MOSI_D11 | SCK_D13;
  DDRD = ENABLE_D7;
  /* Mode 0, high bit first, at 8 MHz. */
  SPCR = _BV(SPE) | _BV(MSTR);
  SPSR = _BV(SPI2X);
}

static inline void set_enable(bool on) {
  if (on) PORTD |= ENABLE_D7;
  else PORTD &= ~ENABLE_D7;
}

static inline void set_sync(bool high) {
  if (high) PORTB |= SYNC_D8;
  else PORTB &= ~SYNC_D8;
}

static inline void spi_send(uint8_t byte) {
  SPDR = byte;
  loop_until_bit_is_set(SPSR, SPIF);
}

static inline void dac_write(uint16_t code) {
  PORTB &= ~DAC_CS_D10;
  spi_send((DAC_COMMAND | code) >> 8);
  spi_send(code);
  PORTB |= DAC_CS_D10;
}

static inline void pll_write(uint32_t word) {
  PORTB &= ~PLL_LE_D9;
  spi_send(word >> 24);
  spi_send(word >> 16);
  spi_send(word >> 8);
  spi_send(word);
  PORTB |= PLL_LE_D9;
}

#endif
