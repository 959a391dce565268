package setting

import (
	"fmt"
	"slices"
	"strings"
)

// Message is a text for the user, with the settings that it mentions. Messages can be compared, and the zero value is empty.
type Message struct {
	text [spellings]string
	// mentioned has bit n set if the message mentions Name n.
	mentioned uint64
}

// A messenger is a value that can mention settings, such as a [Name] or a [Message].
type messenger interface{ Message() Message }

// Plain returns a message that mentions no setting.
func Plain(text string) (m Message) {
	for s := range spellings {
		m.text[s] = text
	}
	return m
}

// PlainAll applies [Plain] to each text.
func PlainAll(texts []string) (messages []Message) {
	for _, text := range texts {
		messages = append(messages, Plain(text))
	}
	return messages
}

// Messagef formats a message as [fmt.Errorf] does. The message mentions whatever its arguments do: names, messages,
// errors, and other values with a method Message. Those take the verb %s or %v, or %w for an error.
func Messagef(format string, args ...any) Message {
	text := fmt.Errorf(format, args...).Error()
	if m := respell(format, args); m.mentioned != 0 {
		return m
	}
	return Plain(text)
}

// Errorf is [fmt.Errorf] for arguments that may mention settings, as those of [Messagef] do.
func Errorf(format string, args ...any) error {
	err := fmt.Errorf(format, args...)
	if m := respell(format, args); m.mentioned != 0 {
		return &mentioningError{err, m}
	}
	return err
}

type mentioningError struct {
	error
	message Message
}

func (e *mentioningError) Message() Message { return e.message }
func (e *mentioningError) Unwrap() error    { return e.error }

// respell formats a message in every spelling. It returns the zero value if no argument mentions a setting.
func respell(format string, args []any) (m Message) {
	var spelled [spellings][]any
	for i, arg := range args {
		part := mentionsIn(arg)
		if part.mentioned == 0 {
			continue
		}
		for s := range spellings {
			if spelled[s] == nil {
				spelled[s] = slices.Clone(args)
			}
			spelled[s][i] = spelledArgument(part.text[s])
		}
		m.mentioned |= part.mentioned
	}
	if m.mentioned != 0 {
		for s := range spellings {
			m.text[s] = fmt.Errorf(format, spelled[s]...).Error()
		}
	}
	return m
}

// spelledArgument stands in for an argument. It is an error so that it suits the verb %w too.
type spelledArgument string

func (a spelledArgument) Error() string { return string(a) }

// Of returns the message of an error, which must not be nil.
func Of(err error) Message {
	if m := mentionsIn(err); m.mentioned != 0 {
		return m
	}
	return Plain(err.Error())
}

// mentionsIn returns the message of a value. If the value mentions no setting, the message may be empty.
func mentionsIn(value any) Message {
	switch value := value.(type) {
	case messenger:
		return value.Message()
	case interface {
		error
		Unwrap() error
	}:
		return wrapperMessage(value, value.Unwrap())
	case interface {
		error
		Unwrap() []error
	}:
		return wrapperMessage(value, value.Unwrap()...)
	}
	return Message{}
}

// wrapperMessage returns the message of an error that knows nothing of settings, such as one from [fmt.Errorf], but wraps causes
// that may. Each cause's whole message is put in the place where the wrapper quotes it. That place is sought from the end,
// since a wrapper puts its own words, such as a path, before its cause.
func wrapperMessage(wrapper error, causes ...error) (m Message) {
	var head string
	for _, cause := range slices.Backward(causes) {
		part := mentionsIn(cause)
		if part.mentioned == 0 {
			continue
		}
		if m.mentioned == 0 {
			head = wrapper.Error()
		}
		if at := strings.LastIndex(head, part.String()); at >= 0 {
			m = Join("", part, Plain(head[at+len(part.String()):]), m)
			head = head[:at]
		}
	}
	return Join("", Plain(head), m)
}

// Join concatenates messages, with a separator between them.
func Join(separator string, parts ...Message) (m Message) {
	for i, part := range parts {
		for s := range spellings {
			if i > 0 {
				m.text[s] += separator
			}
			m.text[s] += part.text[s]
		}
		m.mentioned |= part.mentioned
	}
	return m
}

// In returns the text of the message in a spelling.
func (m Message) In(s Spelling) string { return m.text[s] }

// All returns the texts of messages in the spelling.
func (s Spelling) All(messages []Message) (texts []string) {
	for _, m := range messages {
		texts = append(texts, m.In(s))
	}
	return texts
}

func (m Message) String() string { return m.In(Flags) }

// Message returns m, so that a message can be an argument of another.
func (m Message) Message() Message { return m }

// IsEmpty reports whether the message says nothing.
func (m Message) IsEmpty() bool { return m == Message{} }

// Mentions reports whether the message mentions a setting.
func (m Message) Mentions(n Name) bool { return m.mentioned&(1<<n) != 0 }
