// Package report shapes what every part of the host tells its caller: errors that name
// the key of the pipeline that is at fault, warnings, and the time that each step took.
package report

import (
	"context"
	"errors"
	"fmt"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/internal/params"
	"github.com/geohost/geohost/sdk"
)

// WarningPrefix starts every warning.
const WarningPrefix = "warning: "

// Warnf sends a note that says why an answer may be to the wrong question.
func Warnf(ctx context.Context, format string, args ...any) {
	sdk.Notef(ctx, WarningPrefix+format, args...)
}

// Invalid returns an [sdk.ErrInvalid] for which a key of the pipeline is at fault.
func Invalid(key, format string, args ...any) error {
	return &config.KeyError{Key: key, Err: sdk.Errorf(sdk.ErrInvalid, format, args...)}
}

// Blame wraps err in a [config.KeyError] for the entry at key, or for that entry's parameter if err
// names one. An error that is nil or already has a key passes unchanged.
func Blame(key string, err error) error {
	if _, keyed := errors.AsType[*config.KeyError](err); keyed || err == nil {
		return err
	}
	if bad, ok := errors.AsType[*params.Error](err); ok {
		return Invalid(key+".with."+bad.Name, "%w", bad.Err)
	}
	return &config.KeyError{Key: key, Err: err}
}

// Recover turns a panic into an error when it is deferred. A panic in an in-process plugin would
// otherwise end the program and leave the other plugins' processes running.
func Recover(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("internal error: %v", cause)
	}
}
