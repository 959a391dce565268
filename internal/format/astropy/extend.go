package astropy

import "go.yaml.in/yaml/v3"

// Extend returns a header that also lists the names and datatypes of more columns. astropy fails on any that is not listed.
func Extend(text []byte, more []Column) ([]byte, error) {
	var document yaml.Node
	if err := yaml.Unmarshal(text, &document); err != nil || len(document.Content) == 0 {
		return text, err
	}
	list := member(document.Content[0], "datatype")
	for _, column := range more {
		entry := &yaml.Node{Kind: yaml.MappingNode, Style: yaml.FlowStyle}
		for _, word := range []string{"name", column.Name, "datatype", column.Datatype} {
			// In quotes, no name can pass for a number or a truth value.
			entry.Content = append(entry.Content, &yaml.Node{Kind: yaml.ScalarNode, Style: yaml.DoubleQuotedStyle, Value: word})
		}
		list.Content = append(list.Content, entry)
	}
	return yaml.Marshal(&document)
}
