/* port.h on an ATmega328P at 16 MHz. docs/developer/firmware.md has the wiring. */
#include "port.h"

#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>
#include <avr/wdt.h>
#include <util/atomic.h>
#include <util/delay.h>

#include "tx_queue.h"

#define BAUD 500000UL
#define PIN_RESET _BV(PB1)
#define PIN_SELECT _BV(PB2)
#define PIN_MOSI _BV(PB3)
#define PIN_CLOCK _BV(PB5)

static volatile uint32_t drdy_count;
static volatile uint16_t milliseconds;
static volatile bool drdy_since_idle;

ISR(INT0_vect)
{
    ADCSRA |= _BV(ADSC); /* done in 104 us, before the sample's 216 us of SPI are */
    drdy_count++;
    drdy_since_idle = true;
}

ISR(TIMER0_COMPA_vect)
{
    milliseconds++;
}

ISR(USART_UDRE_vect)
{
    uint8_t byte;
    if (tx_queue_take(&byte)) {
        UDR0 = byte;
    } else {
        UCSR0B &= ~_BV(UDRIE0);
    }
}

void port_init(void)
{
    /* First, because after a watchdog reset it is still running, with only 16 ms. */
    MCUSR = 0;
    wdt_enable(WDTO_2S);

    /* No pull-ups on DRDY or MISO: they would put 5 V on the ADS1299's 3.3 V pins. */
    PORTB = PIN_RESET | PIN_SELECT;
    DDRB = PIN_RESET | PIN_SELECT | PIN_MOSI | PIN_CLOCK;
    SPCR = _BV(SPE) | _BV(MSTR) | _BV(CPHA) | _BV(SPR0); /* mode 1, 1 MHz */

    UCSR0A = 0; /* a bootloader may have left double speed on */
    UCSR0C = _BV(UCSZ01) | _BV(UCSZ00);
    UBRR0 = F_CPU / 16 / BAUD - 1;
    UCSR0B = _BV(TXEN0);

    /* ADC0 against AVCC, at 125 kHz. The first conversion is slow, so get it over with. */
    ADMUX = _BV(REFS0);
    DIDR0 = _BV(ADC0D);
    ADCSRA = _BV(ADEN) | _BV(ADSC) | _BV(ADPS2) | _BV(ADPS1) | _BV(ADPS0);

    TCCR0A = _BV(WGM01);
    TCCR0B = _BV(CS01) | _BV(CS00);
    OCR0A = F_CPU / 64 / 1000 - 1;
    TIMSK0 = _BV(OCIE0A);

    EICRA = _BV(ISC01); /* DRDY's falling edge */
    EIFR = _BV(INTF0);
    EIMSK = _BV(INT0);

    SMCR = SLEEP_MODE_IDLE | _BV(SE);
    sei();
}

void port_feed_watchdog(void)
{
    wdt_reset();
}

uint16_t port_milliseconds(void)
{
    uint16_t copy;
    ATOMIC_BLOCK(ATOMIC_FORCEON) {
        copy = milliseconds;
    }
    return copy;
}

void port_delay_microseconds(uint8_t at_least)
{
    while (at_least--) {
        _delay_us(1);
    }
}

void port_idle(void)
{
    cli();
    if (!drdy_since_idle) {
        sei(); /* takes effect one instruction late, so no DRDY can slip in before the sleep */
        sleep_cpu();
    }
    drdy_since_idle = false;
    sei();
}

static void drive_active_low(uint8_t pin, bool active)
{
    PORTB = active ? PORTB & ~pin : PORTB | pin;
}

void port_ads_reset(bool held)
{
    drive_active_low(PIN_RESET, held);
}

void port_ads_select(bool selected)
{
    drive_active_low(PIN_SELECT, selected);
}

uint8_t port_ads_transfer(uint8_t byte)
{
    SPDR = byte;
    loop_until_bit_is_set(SPSR, SPIF);
    return SPDR;
}

uint32_t port_drdy_count(void)
{
    uint32_t copy;
    ATOMIC_BLOCK(ATOMIC_FORCEON) {
        copy = drdy_count;
    }
    return copy;
}

uint16_t port_light(void)
{
    return ADC;
}

void port_start_sending(void)
{
    UCSR0B = _BV(TXEN0) | _BV(UDRIE0);
}
