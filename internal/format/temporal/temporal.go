// Package temporal converts dates, times and durations between their text and the counts that files store.
package temporal

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// Kind is what a count stands for.
type Kind int

// The kinds. A date and a timestamp count from the start of 1970, and a time of day from midnight.
const (
	None Kind = iota
	Date
	Timestamp
	TimeOfDay
	Duration
)

// Day is the usual tick of a date.
const Day = 24 * time.Hour

// Type describes a column of counts. The zero value is that of a column that holds no times.
type Type struct {
	Kind Kind
	// Tick is the unit of the counts: a [Day], a second, or a power of 1,000 below that.
	Tick time.Duration
	// Zone is empty for local times. Any others count in UTC, and are meant to be shown in this zone.
	Zone string
}

// Join returns the type that holds the values of both, or false if there is none.
func (t Type) Join(other Type) (Type, bool) {
	if t.Kind != other.Kind || t.Kind == None || (t.Zone == "") != (other.Zone == "") {
		return Type{}, false
	}
	if t.Zone != other.Zone {
		t.Zone = "UTC"
	}
	t.Tick = min(t.Tick, other.Tick)
	return t, true
}

// Text writes a date or a timestamp in ISO 8601, and a time of day or a duration as hours, minutes and seconds.
func (t Type) Text(count int64) string {
	if t.Kind == Date || t.Kind == Timestamp {
		return t.instant(count).Format(t.layout())
	}
	sign, size := "", uint64(count)
	if count < 0 {
		sign, size = "-", -size
	}
	perSecond := uint64(time.Second / t.Tick)
	seconds, nanoseconds := size/perSecond, size%perSecond*uint64(t.Tick)
	text := fmt.Sprintf("%s%02d:%02d:%02d.%09d", sign, seconds/3600, seconds/60%60, seconds%60, nanoseconds)
	return strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
}

// Count undoes [Type.Text]. It returns false for other text, and for a value that the type cannot hold.
func (t Type) Count(text string) (int64, bool) {
	if t.Kind == TimeOfDay || t.Kind == Duration {
		return t.countOfClock(text)
	}
	when, ok := parseInstant(t.layout(), text)
	var count int64
	if t.Tick > time.Second {
		count = when.Unix() / int64(t.Tick/time.Second)
	} else {
		count = when.Unix()*int64(time.Second/t.Tick) + int64(when.Nanosecond())/int64(t.Tick)
	}
	return count, ok && t.instant(count).Equal(when)
}

func (t Type) layout() string {
	switch {
	case t.Kind == Date:
		return time.DateOnly
	case t.Zone != "":
		return time.RFC3339Nano
	}
	return LocalLayout
}

// LocalLayout is how a timestamp without a zone is written.
const LocalLayout = "2006-01-02T15:04:05.999999999"

func (t Type) instant(count int64) time.Time {
	if t.Tick > time.Second {
		return time.Unix(count*int64(t.Tick/time.Second), 0).UTC()
	}
	perSecond := int64(time.Second / t.Tick)
	return time.Unix(count/perSecond, count%perSecond*int64(t.Tick)).UTC()
}

// parseInstant is [time.Parse] for any year, where that takes only those of four digits.
func parseInstant(layout, text string) (time.Time, bool) {
	if text == "" {
		return time.Time{}, false
	}
	yearEnd := 1 + strings.IndexByte(text[1:], '-')
	year, yearErr := strconv.Atoi(text[:yearEnd])
	// The rest is parsed in 2000, a leap year, so that February 29 is accepted.
	rest, err := time.Parse(layout, "2000"+text[yearEnd:])
	when := time.Date(year, rest.Month(), rest.Day(), rest.Hour(), rest.Minute(), rest.Second(), rest.Nanosecond(), rest.Location())
	return when, yearErr == nil && err == nil && when.Day() == rest.Day()
}

func (t Type) countOfClock(text string) (int64, bool) {
	size, negative := strings.CutPrefix(text, "-")
	hourText, restText, _ := strings.Cut(size, ":")
	hours, hourErr := strconv.ParseUint(hourText, 10, 64)
	rest, err := time.Parse("04:05", restText)
	perHour := uint64(time.Hour / t.Tick)
	withinHour := time.Duration(rest.Minute())*time.Minute + time.Duration(rest.Second())*time.Second + time.Duration(rest.Nanosecond())
	if hourErr != nil || err != nil || hours > math.MaxInt64/perHour || withinHour%t.Tick != 0 {
		return 0, false
	}
	ticks := hours*perHour + uint64(withinHour/t.Tick)
	if negative {
		return int64(-ticks), ticks <= 1<<63
	}
	return int64(ticks), ticks <= math.MaxInt64
}
