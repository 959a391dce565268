package main

import (
	"errors"
	"strings"
	"testing"
)

func TestMessagesStayText(t *testing.T) {
	var messages strings.Builder
	c := &console{messages: &messages}
	c.Note("Zürich\x1b[2J\r\n\u202e")
	c.fail(errors.New("a\a\ngeohost: b"))
	want := `geohost: Zürich\x1b[2J\r\n\u202e` + "\n" + `geohost: a\a` + "\n  geohost: b\n"
	if messages.String() != want {
		t.Errorf("got %q, want %q", &messages, want)
	}
}

func TestBarMakesWayForMessages(t *testing.T) {
	var screen strings.Builder
	bar := &progressBar{out: &screen}
	c := &console{messages: &screen, bar: bar}
	c.Progress("read source", 0, 0)
	c.drawBar(bar)
	c.Progress("kth", 25, 100)
	c.drawBar(bar)
	c.Note("hello")
	c.dropBar()
	for _, want := range []string{"read source", "kth  25%", " \rgeohost: hello\n"} {
		if !strings.Contains(screen.String(), want) {
			t.Errorf("%q lacks %q", &screen, want)
		}
	}
	if c.drawBar(bar) {
		t.Error("the bar came back")
	}
}
