package sdk

import (
	"errors"
	"fmt"
)

// The classes of error that a caller can mend. They survive the wire; test for
// them with [errors.Is]. The command line exits with status 2 on any of them.
var (
	// ErrInvalid marks bad usage, configuration or input.
	ErrInvalid = errors.New("invalid input")
	// ErrRank marks a k that is not positive or exceeds the set's weight. It wraps [ErrInvalid].
	ErrRank error = &classedError{ErrInvalid, errors.New("rank out of range")}
	// ErrUnsupported marks a request for what an oracle cannot do. It wraps [ErrInvalid].
	ErrUnsupported error = &classedError{ErrInvalid, errors.New("unsupported request")}
)

// Errorf formats an error, as [fmt.Errorf] does, that belongs to class, such as
// [ErrInvalid]. The class adds nothing to the message.
func Errorf(class error, format string, args ...any) error {
	return &classedError{class, fmt.Errorf(format, args...)}
}

type classedError struct{ class, cause error }

func (e *classedError) Error() string   { return e.cause.Error() }
func (e *classedError) Unwrap() []error { return []error{e.class, e.cause} }
