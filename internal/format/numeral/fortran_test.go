package numeral

import "testing"

func TestFortranExponents(t *testing.T) {
	for text, want := range map[string]float64{
		"1.0D+03": 1000, " -2.5d-1 ": -0.25, "1.D0": 1, ".5D1": 5, "1D+2": 100, "0.12345678901234567890123D+300": 0.12345678901234567890123e300,
		"0.1234-100": 0.1234e-100, "-1.2345+123": -1.2345e123,
	} {
		if got, ok := Parse([]byte(text)); !ok || got != want {
			t.Errorf("%q gave %v, %v", text, got, ok)
		}
	}
	for _, text := range []string{"3D5", "12d30", "1.0D", "D+03", "1.0D+", "1.0D+1D1", "1.0-100", "0.0001-100", "1.2345-10", "1.2345-099", "555-123"} {
		if got, ok := Parse([]byte(text)); ok {
			t.Errorf("%q gave %v", text, got)
		}
	}
}
