# Needs Debian's gcc-avr and avr-libc. A test checks that beatnote.hex is what this builds.
PROTOCOL = ../../firmware-protocol/c
SOURCES = main.c link.c sweep.c blocks.c $(PROTOCOL)/beatnote.c
CFLAGS = -mmcu=atmega328p -DF_CPU=16000000UL -std=gnu11 -O2 -flto -Wall -Wextra -Werror -I$(PROTOCOL)
HEX = beatnote.hex

$(HEX): $(SOURCES) $(wildcard *.h $(PROTOCOL)/*.h) Makefile
	avr-gcc $(CFLAGS) -o $@.elf $(SOURCES)
	avr-objcopy -O ihex -R .eeprom $@.elf $@
	avr-size $@.elf
	rm $@.elf
