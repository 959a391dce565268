package cells

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/geohost/geohost/internal/format/numeral"
)

// Kind is a sort of angle. Galactic coordinates are read as a Latitude and a Longitude.
type Kind int

// The kinds.
const (
	Latitude Kind = iota
	Longitude
	RightAscension
	Declination
)

func (k Kind) String() string {
	return [...]string{"latitude", "longitude", "right ascension", "declination"}[k]
}

// limit is the largest size of the angle, in degrees.
func (k Kind) limit() float64 {
	if k == Latitude || k == Declination {
		return 90
	}
	return 360
}

// ErrNotAngle is the error for text that has the form of no angle.
var ErrNotAngle = errors.New("not an angle, such as 48.8566 or 48°51′24″N")

// Angle returns in degrees an angle such as 48°51′24″N, W 2 21.13, -00:30:00, 12h30m45.6s or 485124N.
//
// A right ascension of several numbers is in hours unless it has a mark of degrees. A bare number is always
// in degrees. To read an angle that is spread over columns, join their cells with spaces.
func Angle(text string, kind Kind) (float64, error) {
	text = strings.TrimSpace(text)
	degrees, plain := numeral.Parse([]byte(text))
	if !plain {
		var err error
		degrees, err = sexagesimal(text, kind)
		if err != nil {
			return 0, err
		}
	}
	if math.IsNaN(degrees) {
		return 0, ErrNotAngle
	}
	if math.Abs(degrees) > kind.limit() {
		return 0, fmt.Errorf("a %s cannot be more than %g degrees", kind, kind.limit())
	}
	return degrees, nil
}

func sexagesimal(text string, kind Kind) (float64, error) {
	angle, ok := scanAngle(text)
	if !ok {
		return 0, ErrNotAngle
	}
	sign, err := angle.signAs(kind)
	if err != nil {
		return 0, err
	}
	if angle.hours && kind != RightAscension {
		return 0, fmt.Errorf("a %s is not measured in hours", kind)
	}
	numbers := angle.unpacked(kind)
	size, err := sumOf(numbers)
	if err != nil {
		return 0, err
	}
	inHours := angle.hours || kind == RightAscension && len(numbers) > 1 && !angle.degrees
	if !inHours {
		return sign * size, nil
	}
	if size > 24 || sign < 0 {
		return 0, errors.New("a right ascension runs from 0 to 24 hours")
	}
	return 15 * size, nil
}

// sumOf adds whole units, minutes and seconds. It divides once, so that whole seconds round correctly.
func sumOf(numbers []string) (float64, error) {
	sum, scale := 0.0, 1.0
	for i, number := range numbers {
		value, err := strconv.ParseFloat(number, 64)
		switch {
		case err != nil:
			return 0, ErrNotAngle
		case i > 0 && value >= 60:
			return 0, fmt.Errorf("%s must be less than 60", [...]string{1: "minutes", 2: "seconds"}[i])
		case sum != math.Trunc(sum) && value != 0:
			return 0, errors.New("only the last part of an angle may have a fraction")
		}
		if i > 0 {
			scale *= 60
		}
		sum = float64(sum*60) + value
	}
	return sum / scale, nil
}

// signAs returns the angle's sign, 1 or -1. A minus together with S or W is negative: the two do
// not cancel.
func (a scannedAngle) signAs(kind Kind) (float64, error) {
	suits := [...]string{Latitude: "NS", Declination: "NS", Longitude: "EW"}[kind]
	negative := a.hemisphere == 'S' || a.hemisphere == 'W'
	switch {
	case a.hemisphere == 'O':
		return 0, errors.New("the letter O is east in some languages and west in others: write E or W")
	case a.capitalSeconds && kind == Latitude && a.hemisphere == 0 && a.sign == 0:
		return 0, errors.New("the S may mean seconds or south: add a sign or a hemisphere")
	case a.hemisphere != 0 && !strings.ContainsRune(suits, a.hemisphere):
		return 0, fmt.Errorf("a %s has no hemisphere %c", kind, a.hemisphere)
	case a.hemisphere != 0 && a.sign != 0 && negative != (a.sign == '-'):
		return 0, fmt.Errorf("the sign %c contradicts the hemisphere %c", a.sign, a.hemisphere)
	case negative || a.sign == '-':
		return -1, nil
	}
	return 1, nil
}

// unpacked returns the angle's numbers, and takes apart the DDMM and DDMMSS of aviation and NMEA.
// Those have a hemisphere and a fixed width: two digits of latitude or three of longitude.
func (a scannedAngle) unpacked(kind Kind) []string {
	if len(a.numbers) > 1 || a.hemisphere == 0 || a.degrees {
		return a.numbers
	}
	width := 2
	if kind == Longitude {
		width = 3
	}
	number := a.numbers[0]
	whole, _, _ := strings.Cut(number, ".")
	switch len(whole) - width {
	case 2:
		return []string{number[:width], number[width:]}
	case 4:
		return []string{number[:width], number[width : width+2], number[width+2:]}
	}
	return a.numbers
}
