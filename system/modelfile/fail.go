package modelfile

import (
	"errors"
	"fmt"

	"github.com/ctrlradius/ctrlradius/internal/input"
)

// ErrFormat is wrapped by the error for a file that is damaged, ambiguous or of an unknown format,
// or that lacks the matrix asked for.
var ErrFormat = errors.New("unreadable file")

// A failure ends the reading at once. As in encoding/gob, it travels as a panic, which each exported
// function turns back into an error. Any other panic passes through.
type failure struct{ error }

func catch(err *error) {
	switch p := recover().(type) {
	case nil:
	case failure:
		*err = fmt.Errorf("modelfile: %w", p.error)
	default:
		panic(p)
	}
}

// check fails with err, unless that is nil.
func check(err error) {
	if err != nil {
		panic(failure{err})
	}
}

// want fails unless ok, with an error that wraps cause.
func want(ok bool, cause error, format string, args ...any) {
	if !ok {
		check(input.Errorf(cause, format, args...))
	}
}

// need is want for a fault in the file's format.
func need(ok bool, format string, args ...any) { want(ok, ErrFormat, format, args...) }
