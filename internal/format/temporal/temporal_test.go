package temporal

import (
	"math"
	"testing"
	"time"
)

func TestCountsAndTextAgree(t *testing.T) {
	for _, c := range []struct {
		of    Type
		count int64
		text  string
	}{
		{Type{Date, Day, ""}, -1, "1969-12-31"},
		{Type{Date, Day, ""}, math.MaxInt32, "5881580-07-11"},
		{Type{Date, Day, ""}, -719893, "-0001-01-01"},
		{Type{Timestamp, time.Millisecond, "Asia/Tokyo"}, -1, "1969-12-31T23:59:59.999Z"},
		{Type{Timestamp, time.Nanosecond, ""}, math.MinInt64, "1677-09-21T00:12:43.145224192"},
		{Type{TimeOfDay, time.Microsecond, ""}, 3723000000, "01:02:03"},
		{Type{TimeOfDay, time.Millisecond, ""}, 0, "00:00:00"},
		{Type{Duration, time.Second, ""}, 108000, "30:00:00"},
		{Type{Duration, time.Millisecond, ""}, -10500, "-00:00:10.5"},
		{Type{Duration, time.Nanosecond, ""}, math.MinInt64, "-2562047:47:16.854775808"},
	} {
		count, ok := c.of.Count(c.text)
		if text := c.of.Text(c.count); text != c.text || count != c.count || !ok {
			t.Errorf("%v: got %q, and %d, %v", c, text, count, ok)
		}
	}
}

func TestWhatATypeCannotHoldIsRefused(t *testing.T) {
	for of, texts := range map[Type][]string{
		{Date, Day, ""}:                   {"", "-", "2023-02-29", "soon"},
		{Timestamp, time.Nanosecond, ""}:  {"9999-12-31T00:00:00"},
		{Timestamp, time.Millisecond, ""}: {"2000-01-01T00:00:00.0001"},
		{Duration, time.Nanosecond, ""}:   {"", "1", "2562047:47:16.854775808", "9999999:00:00"},
	} {
		for _, text := range texts {
			if count, ok := of.Count(text); ok {
				t.Errorf("%v: %q counts as %d", of, text, count)
			}
		}
	}
}

func FuzzCount(f *testing.F) {
	f.Add("-30:00:00.5", false)
	f.Add("2024-02-29T01:02:03.25", true)
	f.Fuzz(func(t *testing.T, text string, isTimestamp bool) {
		of := Type{Kind: Duration, Tick: time.Microsecond}
		if isTimestamp {
			of.Kind = Timestamp
		}
		count, ok := of.Count(text)
		if again, _ := of.Count(of.Text(count)); ok && again != count {
			t.Errorf("%q counts as %d, and then as %d", text, count, again)
		}
	})
}
