package host

import (
	"errors"
	"fmt"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/internal/params"
	"github.com/geohost/geohost/internal/rpc/launch"
	"github.com/geohost/geohost/sdk"
)

func invalid(key, format string, args ...any) error {
	return &config.KeyError{Key: key, Err: sdk.Errorf(sdk.ErrInvalid, format, args...)}
}

// blame ties err to the entry at key, or to its parameter if err names one. An
// error that is nil or already has a key passes unchanged.
func blame(key string, err error) error {
	if _, keyed := errors.AsType[*config.KeyError](err); keyed || err == nil {
		return err
	}
	if bad, ok := errors.AsType[*params.Error](err); ok {
		return invalid(key+".with."+bad.Name, "%w", bad.Err)
	}
	return &config.KeyError{Key: key, Err: err}
}

// blameEntry ties err to the key of the named plugin's entry that is at fault, if one is.
func blameEntry(plugin string, err error) error {
	if bad, ok := errors.AsType[*launch.SpecError](err); ok {
		return blame("plugins."+plugin+"."+bad.Field, err)
	}
	return err
}

// recoverTo, when deferred, turns a panic into an error, as a fault in a plugin
// of this process must not leave the others running.
func recoverTo(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("internal error: %v", cause)
	}
}
