package host

import (
	"io"
	"io/fs"
	"os"
	"syscall"

	"golang.org/x/term"

	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/format/write"
	"github.com/geohost/geohost/internal/setting"
)

// checkTerminal refuses a job that would print a binary format to a terminal.
func (h *Host) checkTerminal(j *job) error {
	const problem = "the output is binary, and would garble the terminal: write it to a file with %s, or redirect it with > or |"
	switch {
	case !j.writesBinary():
	case !isStdout(j.spec.Out) && namesTerminal(j.spec.Out):
		return report.Invalid(j.key+".out", problem, setting.Out)
	case isStdout(j.spec.Out) && h.printsResult(j) && isTerminal(h.options.Stdout):
		return report.Invalid(j.key+".format", problem, setting.Out)
	}
	return nil
}

func (j *job) writesBinary() bool {
	if j.op.produce != nil {
		return j.format() != "svg"
	}
	return write.IsBinary(j.spec.Out, j.spec.Format)
}

// printsResult reports whether a job that names no file writes to standard output.
func (h *Host) printsResult(j *job) bool {
	onlyFeedsOthers := j.result != nil && j.spec.Out == ""
	handedOver := h.options.Tables != nil && !j.writesRows()
	return j.op.produce == nil && !onlyFeedsOthers && !handedOver
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(interface{ Fd() uintptr })
	return ok && term.IsTerminal(int(file.Fd()))
}

// namesTerminal reports whether a path, such as /dev/stdout, leads to a terminal.
func namesTerminal(path string) bool {
	// Only a device is opened, since opening and closing a named pipe would end its reader's input.
	if info, err := os.Stat(path); err != nil || info.Mode()&fs.ModeCharDevice == 0 {
		return false
	}
	device, err := os.OpenFile(path, os.O_WRONLY|syscall.O_NOCTTY, 0)
	if err != nil {
		return false
	}
	defer func() { _ = device.Close() }()
	return isTerminal(device)
}
