package launch

import (
	"os"
	"os/exec"
	"unsafe"

	"golang.org/x/sys/windows"
)

// tether ends a plugin and its children if the host dies. It is a job object, whose processes
// Windows kills when its last handle closes. Where a job is refused, only the lifeline remains.
type tether struct{ job windows.Handle }

func newTether(*exec.Cmd, string) *tether {
	job, err := windows.CreateJobObject(nil, nil)
	if err != nil {
		return &tether{}
	}
	var limits windows.JOBOBJECT_EXTENDED_LIMIT_INFORMATION
	limits.BasicLimitInformation.LimitFlags = windows.JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE
	_, err = windows.SetInformationJobObject(job, windows.JobObjectExtendedLimitInformation, uintptr(unsafe.Pointer(&limits)), uint32(unsafe.Sizeof(limits)))
	if err != nil {
		_ = windows.CloseHandle(job)
		return &tether{}
	}
	return &tether{job: job}
}

// attach puts the plugin's process in the job, which its later children inherit.
func (t *tether) attach(plugin *os.Process) {
	if t.job != 0 {
		_ = plugin.WithHandle(func(handle uintptr) { _ = windows.AssignProcessToJobObject(t.job, windows.Handle(handle)) })
	}
}

// release is called once the plugin has ended, and kills any children that it has left.
func (t *tether) release() {
	if t.job != 0 {
		_ = windows.CloseHandle(t.job)
	}
}
