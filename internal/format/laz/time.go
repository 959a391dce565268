package laz

import "encoding/binary"

// A GPS time is coded as the int64 that has the same bits. Its difference from the previous time is
// predicted as a multiple of the usual step.
const (
	// A code up to maxMultiple is the multiple itself. The next negativeMultiples codes stand for -1,
	// -2 and so on.
	maxMultiple, negativeMultiples = 500, 10
	multiples                      = maxMultiple + negativeMultiples + 1
	// sequences is how many runs of times are followed at once, as where flight lines are interleaved.
	sequences = 4
	// After this many outliers, which are steps that no multiple fits, the latest becomes the usual
	// step.
	maxOutliers = 4
)

// The contexts of a time's residuals.
const (
	firstStep = iota
	sameStep
	fewSteps
	manySteps
	mostSteps
	stepsBack
	mostStepsBack
	underOneStep
	newSequence
)

// sequence is a run of times. Its usual step is 0 until it has one.
type sequence struct {
	time     int64
	usual    int32
	outliers int
}

// timeDecoder decodes GPS times.
type timeDecoder struct {
	// canRepeat is 1 if there is a code for an unchanged time, and 0 if the record's change flags say
	// that instead.
	canRepeat       uint32
	runs            [sequences]sequence
	current, newest uint32
	// One model is for a sequence that has no usual step, and the other for one that has.
	starting, running symbolModel
	steps             residuals
}

func newTimeDecoder(first []byte, canRepeat bool) *timeDecoder {
	k := &timeDecoder{canRepeat: oneIf(canRepeat)}
	k.runs[0].time = int64(binary.LittleEndian.Uint64(first))
	return k
}

// decode writes the next time to a field.
func (k *timeDecoder) decode(c *coder, field []byte) {
	// An encoder switches sequence at most once for a time. A damaged stream could go on for ever.
	for range sequences {
		jump, isJump := k.decodeStep(c, &k.runs[k.current])
		if !isJump {
			break
		}
		if jump == 0 {
			k.beginSequence(c)
			break
		}
		k.current = (k.current + jump) % sequences
	}
	binary.LittleEndian.PutUint64(field, uint64(k.runs[k.current].time))
}

// decodeStep advances a sequence's time, or else returns a jump. A jump of 0 starts a new sequence,
// and 1 to 3 is added to the index of the current one.
func (k *timeDecoder) decodeStep(c *coder, run *sequence) (jump uint32, isJump bool) {
	if run.usual == 0 {
		// The codes are, in order: no change (only if canRepeat is 1), a first step, and the jumps.
		code := c.symbol(&k.starting, int(k.canRepeat)+1+sequences)
		if code == k.canRepeat {
			run.usual = k.steps.int32(c, 0, firstStep)
			run.time += int64(run.usual)
			run.outliers = 0
		}
		return code - k.canRepeat - 1, code > k.canRepeat
	}
	// The codes are, in order: the multiples, no change (only if canRepeat is 1), and the jumps.
	code := c.symbol(&k.running, multiples+int(k.canRepeat)+sequences)
	if code < multiples {
		k.stepBy(c, run, int32(code))
	}
	return code - multiples - k.canRepeat, code >= multiples+k.canRepeat
}

// stepBy moves a sequence on by about the multiple that a code names.
func (k *timeDecoder) stepBy(c *coder, run *sequence, code int32) {
	multiple := code
	if code > maxMultiple {
		multiple = maxMultiple - code
	}
	context, outlier := contextOf(multiple)
	step := k.steps.int32(c, multiple*run.usual, context)
	run.time += int64(step)
	if outlier {
		run.outliers++
	}
	if run.outliers == maxOutliers {
		run.usual = step
	}
	if run.outliers == maxOutliers || multiple == 1 {
		run.outliers = 0
	}
}

// contextOf returns the context for a multiple's residual, and whether the step is an outlier. The
// multiple 0 and the two extreme multiples stand for all the steps that are out of range.
func contextOf(multiple int32) (context uint32, outlier bool) {
	switch {
	case multiple == 1:
		return sameStep, false
	case multiple == 0:
		return underOneStep, true
	case multiple == maxMultiple:
		return mostSteps, true
	case multiple == -negativeMultiples:
		return mostStepsBack, true
	case multiple < 0:
		return stepsBack, false
	case multiple < 10:
		return fewSteps, false
	}
	return manySteps, false
}

// beginSequence replaces the oldest sequence by one that starts at a time given in full.
func (k *timeDecoder) beginSequence(c *coder) {
	high := k.steps.int32(c, int32(k.runs[k.current].time>>32), newSequence)
	k.newest = (k.newest + 1) % sequences
	k.current = k.newest
	k.runs[k.current] = sequence{time: int64(high)<<32 | int64(c.raw(32))}
}
