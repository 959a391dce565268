package main

import (
	"io"
	"strconv"
	"time"

	"github.com/schollz/progressbar/v3"
)

const (
	barDelay    = time.Second
	barInterval = 100 * time.Millisecond
)

// Progress only records the state, so that callers never wait for drawing.
func (c *console) Progress(stage string, done, total int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.bar != nil {
		c.bar.latest = progress{stage, done, total}
	}
}

// showProgress draws a new bar once work has gone on for a second, until stop is called.
func (c *console) showProgress() (stop func()) {
	if c.quiet || !c.canDraw {
		return func() {}
	}
	bar := &progressBar{out: c.messages}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.bar = bar
	go func() {
		time.Sleep(barDelay)
		for c.drawBar(bar) {
			time.Sleep(barInterval)
		}
	}()
	return c.dropBar
}

// drawBar draws a bar unless it has been dropped, and reports whether it did.
func (c *console) drawBar(bar *progressBar) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.bar == bar {
		bar.draw()
	}
	return c.bar == bar
}

// dropBar removes the bar, until showProgress is called again.
func (c *console) dropBar() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.bar.erase()
	c.bar = nil
}

// progress is how far a stage has come. Its total is 0 if unknown.
type progress struct {
	stage       string
	done, total int64
}

// progressBar draws the latest progress. A terminal that cannot be written to is not an error.
type progressBar struct {
	out           io.Writer
	latest, drawn progress
	widget        *progressbar.ProgressBar
}

func (b *progressBar) draw() {
	now := b.latest
	if now.stage == "" {
		return
	}
	if b.widget == nil || now.stage != b.drawn.stage || now.total != b.drawn.total {
		b.erase()
		length := now.total
		if length <= 0 {
			length = -1 // A spinner.
		}
		b.widget = progressbar.NewOptions64(length,
			progressbar.OptionSetWriter(b.out),
			progressbar.OptionSetSpinnerChangeInterval(0),
			progressbar.OptionSetPredictTime(false),
			progressbar.OptionSetElapsedTime(false),
			progressbar.OptionSetWidth(30))
	}
	b.drawn = now
	label := printable(now.stage)
	if now.total > 0 {
		_ = b.widget.Set64(min(now.done, now.total-1)) // A full widget would never draw again.
	} else if now.done > 0 {
		label += ": " + strconv.FormatInt(now.done, 10)
	}
	b.widget.Describe(label) // This draws even if nothing has changed.
}

// erase clears the bar's line, if there is a bar.
func (b *progressBar) erase() {
	if b != nil && b.widget != nil {
		_ = b.widget.Clear()
	}
}
