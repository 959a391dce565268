package bulk

import (
	"bytes"
	"testing"
)

func TestLittleEndianOnEitherKindOfMachine(t *testing.T) {
	values := []uint32{0x04030201, 0x08070605}
	if got := Bytes(LittleEndian(values)); !bytes.Equal(got, []byte{1, 2, 3, 4, 5, 6, 7, 8}) {
		t.Errorf("got the bytes %v", got)
	}

	BigEndian = !BigEndian
	defer func() { BigEndian = !BigEndian }()
	if got := Bytes(LittleEndian(values)); !bytes.Equal(got, []byte{4, 3, 2, 1, 8, 7, 6, 5}) {
		t.Errorf("posing as the other kind of machine, got the bytes %v", got)
	}
	if values[0] != 0x04030201 {
		t.Errorf("the caller's values became %#x", values)
	}
}
