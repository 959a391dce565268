package output

import (
	"io"
	"io/fs"
	"os"
	"syscall"

	"golang.org/x/term"

	"github.com/geohost/geohost/host/internal/ops"
	"github.com/geohost/geohost/host/internal/plan"
	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/format/write"
	"github.com/geohost/geohost/internal/setting"
)

// CheckTerminal refuses a job that would print a binary format to a terminal.
func (d Destinations) CheckTerminal(j *plan.Job) error {
	const problem = "the output is binary, and would garble the terminal: write it to a file with %s, or redirect it with > or |"
	switch {
	case !writesBinary(j):
	case !plan.IsStdout(j.Spec.Out) && namesTerminal(j.Spec.Out):
		return report.Invalid(j.Key+".out", problem, setting.Out)
	case plan.IsStdout(j.Spec.Out) && ops.Is[ops.Table](j.Op) && !j.OnlyFeeds() && !d.usesCallback(j) && isTerminal(d.Stdout):
		return report.Invalid(j.Key+".format", problem, setting.Out)
	}
	return nil
}

func writesBinary(j *plan.Job) bool {
	if ops.Is[ops.File](j.Op) {
		return j.Format() != "svg"
	}
	return write.IsBinary(j.Spec.Out, j.Spec.Format)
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
