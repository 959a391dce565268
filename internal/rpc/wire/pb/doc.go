// Package pb is the code generated from sdk/proto. Regenerating it needs protoc.
package pb

//go:generate sh generate.sh
