// Command compat fails if the exported Go API or the protocol has changed in a
// way that would break a program written against the recorded release.
//
//	compat check  SOURCE RECORD
//	compat record SOURCE RECORD
//
// SOURCE is the root of the module, and RECORD is the folder of the record.
package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// A contract is one thing that users rely on.
type contract struct {
	// file is the name of its record.
	file string
	// describe returns the record of the module at root.
	describe func(root string) (string, error)
	// breaks lists the incompatible changes from one record to another.
	breaks func(root, released, current string) ([]string, error)
}

var contracts = []contract{
	{"api.txt", describeAPI, apiBreaks},
	{"protocol.txt", describeProtocol, protocolBreaks},
}

func main() {
	actions := map[string]func(c contract, root, folder string) error{"check": contract.check, "record": contract.record}
	if len(os.Args) != 4 || actions[os.Args[1]] == nil {
		fmt.Fprintln(os.Stderr, "usage: compat check|record SOURCE RECORD")
		os.Exit(2)
	}
	var failures error
	for _, c := range contracts {
		failures = errors.Join(failures, actions[os.Args[1]](c, os.Args[2], os.Args[3]))
	}
	if failures != nil {
		fmt.Fprintln(os.Stderr, failures)
		os.Exit(1)
	}
}

func (c contract) record(root, folder string) error {
	current, err := c.describe(root)
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(folder, c.file), []byte(current), 0o644)
}

func (c contract) check(root, folder string) error {
	released, err := os.ReadFile(filepath.Join(folder, c.file))
	if err != nil {
		return err
	}
	current, err := c.describe(root)
	if err != nil {
		return err
	}
	breaks, err := c.breaks(root, string(released), current)
	if err != nil {
		return err
	}
	if len(breaks) > 0 {
		return fmt.Errorf("incompatible with the release's %s:\n  %s", c.file, strings.Join(breaks, "\n  "))
	}
	return nil
}
