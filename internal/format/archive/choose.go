package archive

import (
	"path"
	"slices"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
)

var (
	// noteNames are the names of files that tell people about the data.
	noteNames = []string{"readme", "read_me", "read-me", "read me", "license", "licence", "copying", "copyright", "citation", "changelog"}
	// otherExtensions are those of documents, pictures, and the sidecars of GIS files.
	otherExtensions = []string{
		".md", ".rst", ".pdf", ".htm", ".html", ".doc", ".docx", ".rtf", ".xml", ".png", ".jpg", ".jpeg",
		".dbf", ".shx", ".prj", ".cpg", ".sbn", ".sbx", ".qix", ".qpj", ".qmd", ".qml", ".lyr", ".lyrx", ".sld", ".cst", ".fix", ".csvt", ".lax",
	}
)

// isJunk reports whether a member is one that an operating system or an editor leaves behind.
func isJunk(name string) bool {
	base := strings.ToLower(path.Base(name))
	return strings.Contains("/"+name, "/__MACOSX/") || strings.HasPrefix(base, ".") || strings.HasPrefix(base, "~$") ||
		base == "thumbs.db" || base == "desktop.ini"
}

// accompaniesData reports whether a member's name marks it as a note or a sidecar.
func accompaniesData(name string) bool {
	stem, extension := decode.Stem(strings.ToLower(path.Base(name)))
	isProse := extension == "" || extension == ".txt"
	// Natural Earth, for one, ships NAME.README.html and NAME.VERSION.txt.
	isNote := slices.Contains(noteNames, stem) || strings.Contains(stem, "readme") || path.Ext("."+stem) == ".version"
	return isProse && isNote || slices.Contains(otherExtensions, extension)
}

// MayHoldData reports whether a file may hold data, judging by its name. Operating system junk,
// notes such as a README, and sidecar files do not.
func MayHoldData(name string) bool { return !isJunk(name) && !accompaniesData(name) }

// DataFiles lists the members that may hold data.
func (a *Archive) DataFiles() []string {
	return slices.DeleteFunc(slices.Clone(a.names), func(name string) bool { return !MayHoldData(name) })
}

// Choose returns the member that the input's Part names, and leaves in Part whatever follows that
// name. If Part is empty, the archive must hold exactly one data file, which is returned.
func (a *Archive) Choose() (string, error) {
	data := a.DataFiles()
	if part := a.in.Part; part != "" {
		for _, name := range a.names {
			if rest, found := strings.CutPrefix(part+"/", name+"/"); found {
				a.in.Part = strings.TrimSuffix(rest, "/")
				return name, nil
			}
		}
		if a.Has(part + ".npy") { // NumPy names an array without its extension.
			a.in.Part = ""
			return part + ".npy", nil
		}
		return "", decode.Invalid("the archive has no member %q; its data files are %s", part, decode.Abridge(data))
	}
	switch {
	case len(a.names) == 0:
		return "", decode.Invalid("the archive is empty")
	case len(data) == 0:
		return "", decode.Invalid("the archive holds no data file, only %s", decode.Abridge(a.names))
	case len(data) > 1:
		return "", a.in.Ambiguous("data files", data)
	}
	return data[0], nil
}
