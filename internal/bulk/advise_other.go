//go:build !linux

package bulk

func adviseHuge([]byte) {}

func adviseUnneeded([]byte) {}
