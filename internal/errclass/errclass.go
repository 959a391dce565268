// Package errclass holds the classes of error that package sdk exports, so that the packages beneath it can use them too.
package errclass

import (
	"errors"
	"fmt"

	"github.com/geohost/geohost/internal/setting"
)

// The classes. Package sdk says what each one marks.
var (
	ErrInvalid           = errors.New("invalid input")
	ErrRank        error = &classedError{ErrInvalid, errors.New("rank out of range")}
	ErrUnsupported error = &classedError{ErrInvalid, errors.New("unsupported request")}
)

// Errorf formats an error that belongs to a class, which adds nothing to the message.
func Errorf(class error, format string, args ...any) error {
	return &classedError{class, setting.Errorf(format, args...)}
}

// RowError is invalid input in one row of a set.
type RowError struct {
	Row int64
	Err error
}

func (e *RowError) Error() string   { return fmt.Sprintf("row %d: %v", e.Row, e.Err) }
func (e *RowError) Unwrap() []error { return []error{ErrInvalid, e.Err} }

type classedError struct{ class, cause error }

func (e *classedError) Error() string   { return e.cause.Error() }
func (e *classedError) Unwrap() []error { return []error{e.class, e.cause} }
