package sdk

import "github.com/geohost/geohost/internal/errclass"

// The classes of error that a caller can mend. They survive the wire; test for
// them with [errors.Is]. The command line exits with status 2 on any of them.
var (
	// ErrInvalid marks bad usage, configuration or input.
	ErrInvalid = errclass.ErrInvalid
	// ErrRank marks a k that is not positive or exceeds the set's weight. It wraps [ErrInvalid].
	ErrRank = errclass.ErrRank
	// ErrUnsupported marks a request for what an oracle cannot do. It wraps [ErrInvalid].
	ErrUnsupported = errclass.ErrUnsupported
)

// Errorf formats an error, as [fmt.Errorf] does, that belongs to class, such as
// [ErrInvalid]. The class adds nothing to the message.
func Errorf(class error, format string, args ...any) error {
	return errclass.Errorf(class, format, args...)
}
