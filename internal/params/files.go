package params

// Files returns the parameters of an oracle kind that name files for the host to
// read. A plugin opens its own files, from the folder that it runs in.
func Files(kind string) []string {
	if kind == "host.remote" {
		return []string{"token_file", "ca_file"}
	}
	return nil
}
