package names

// Words that every kind of coordinate shares.
const (
	// placeWords say which of a row's positions a column belongs to.
	placeWords = `start end begin from to origin orig dest destination source src target pickup dropoff
		home work first last center centre centroid ctr cen cent mid station stn site`
	// positionWords say only that a column is a coordinate.
	positionWords = `coord coords coordinate coordinates coordenada coordonnee koordinate koord координата 坐标 座標 좌표`
)

var (
	qualifiers = setOf(placeWords, "a b o point pt pos position location loc value val")

	// numbered holds the words for datums, epochs and zones. A number after one belongs to it.
	numbered = setOf("wgs nad etrs gda nzgd osgb sirgas epsg gcj bd lv j utm lambert itrf fk")

	// derived words make a name that of an error, a rate or some other property of a coordinate.
	derived = setOf(`err error errors erreur sigma sig std stddev stdev sd var variance unc uncertainty rms rmse
		acc accuracy precision resolution delta diff difference offset shift residual resid corr cov pm
		vel velocity speed accel acceleration rate sin cos tan abs`)
	// derivedSuffixes do so only after the coordinate: zone_lat is a latitude, and lat_zone is not.
	derivedSuffixes = setOf(`name label text type flag flags quality unit units format datum method count index idx
		bin band zone range span step size res scale max ms us ns avg ivar missing valid null known cd code`)
)

// Latitude and longitude.
var (
	geographicWords = tableOf(map[Role]string{
		Latitude: `lat lats latitude latitudes lattitude latitud latitudine latitudinea
			breite breitengrad breedte breedtegraad breddegrad breiddegrad leveysaste enlem lintang
			szerokość šířka szélesség широта ширина πλάτος العرض רוחב अक्षांश অক্ষাংশ ละติจูด
			纬度 緯度 北緯 北纬 위도 vĩđộ`,
		Longitude: `lon lons lng lngs long longs longitude longitudes longtitude logitude longitud longitudine longitudinea
			länge laenge längengrad laengengrad lengte lengtegraad længdegrad lengdegrad pituusaste boylam bujur
			długość délka hosszúság долгота довгота μήκος الطول אורך देशांतर देशान्तर দ্রাঘিমাংশ ลองจิจูด
			经度 經度 経度 東経 东经 경도 kinhđộ`,
	})
	// alsoSizes are the words for width and length in their languages.
	alsoSizes = setOf(sizeWords)
	// commonWords have everyday meanings too, so they count as coordinates only if their partner is
	// present.
	commonWords = setOf(sizeWords, "long longs longitud east north e n")

	geographicMarks = setOf(geographicAdjectives)
	galactic        = setOf("gal galactic")
	geographicNoise = setOf(positionWords, geographicAdjectives,
		"decimal dec dms ddm dm deg degree degrees in of x y n e w north south east west va gal galactic 83 84 4326")
	hemispheres = tableOf(map[Role]string{Latitude: "ns northsouth nors", Longitude: "ew we eastwest eorw"})

	angleUnits = tableOf(map[string]string{
		"deg": "d dd deg degs degree degrees grad grados graus gradi degrés градусы 度",
		"rad": "rad radian radians",
		"h":   "h hr hrs hour hours",
	})
	partWords = tableOf(map[Part]string{
		Degrees:    "d dd deg degs degree degrees grad grados graus gradi degrés градусы 度 h hr hrs hour hours",
		Minutes:    "m mm min mins minute minutes minuten minutos arcmin минуты 分",
		Seconds:    "s ss sec secs second seconds sekunden segundos secondes arcsec секунды 秒",
		Hemisphere: "hem hemi hemisphere dir direction ref sign ns ew",
	})
)

const (
	sizeWords = `breite länge laenge breedte lengte szerokość długość šířka délka szélesség hosszúság
		ширина πλάτος μήκος العرض الطول רוחב אורך`
	geographicAdjectives = `geo geog geogr geographic geographische geografische geograficzna zeměpisná földrajzi
		географическая γεωγραφικό خط קו`
)

// The sky.
var (
	celestialWords = tableOf(map[Role]string{
		RightAscension:    "ra ascension rightascension alpha α 赤经 赤経 赤經 적경",
		Declination:       "dec de decl declination declinaison deklination delta δ 赤纬 赤緯 적위",
		GalacticLongitude: "glon glong l lii",
		GalacticLatitude:  "glat b bii",
	})
	// greekLetters are coordinates only with a frame, as in ALPHA_J2000.
	greekLetters    = setOf("alpha delta α δ")
	celestialFrames = setOf("j icrs fk 2000 1950 sky")
	// celestialSystems, unlike a bare year, leave no doubt that dec is no month.
	celestialSystems = setOf("j icrs fk sky gal galactic")
	celestialNoise   = setOf(positionWords, "right icrs sky gal galactic hms dms decimal in str sexagesimal sexa 1950 2000")
	skyQualifiers    = setOf(`s obj object targ mean median stack obs field fiber plug gaia sdss host star galaxy cluster
		win peak psf tel pnt ep epoch main cat`)
)

// Cartesian axes.
var (
	axisWords = tableOf(map[Role]string{
		X: "x easting eastings east e rechtswert ostwert",
		Y: "y northing northings north n hochwert nordwert",
		Z: "z elevation elevations elev ele altitude alt height höhe hoehe altitud elevación cota высота 高程 標高",
	})
	axisNoise      = setOf(positionWords, "pos position positions point points pt loc location geometry geom axis in cd")
	axisQualifiers = setOf(placeWords, `world global local map grid proj projected image img pixel cart cartn cartesian
		ecef enu gps bng os rd sp state plane vertex node atom particle cell spatial translation`)
	lengthUnits = tableOf(map[string]string{
		"m": "m meter meters metre metres", "km": "km", "cm": "cm", "mm": "mm", "um": "um μm micron microns", "nm": "nm",
		"ft": "ft feet foot usft", "px": "px pix pixels", "pc": "pc", "kpc": "kpc", "Mpc": "mpc", "au": "au",
	})
	// quantities are not positions, although they have components, or get the suffixes .x and .y from
	// a merge in R.
	quantities = setOf(`normal normals force gyro mag magnetic orientation rotation quaternion scale size direction
		price cost value amount total count n score name date time year age weight income sales pop population mean`)
)

// Columns that are no coordinates.
var (
	identifiers = setOf("id ids fid gid oid uid uuid guid objectid objid geoid osmid rowid identifier identificador identifiant 编号 編號")
	// counters mark an identifier when they follow a word in counted, as in row_number. bareCounters
	// do so even alone.
	counters     = setOf("index idx no nr num number key pk rownum rowname rownames")
	bareCounters = setOf("index idx pk rownum rowname rownames")
	counted      = setOf("row record rec serial point pt line primary")

	colours       = setOf("red green blue r g rgb rgba")
	colourAffixes = setOf("color colour diffuse channel")
	geometries    = setOf("geometry geom geography geog wkt ewkt wkb ewkb geojson shape")
)

// unsplit words look like compounds and are not.
var unsplit = setOf("platitude platitudes colatitude colatitudes feasting 经纬度 經緯度 緯度経度 위경도")

// phrases holds the words that may be written as two, such as R.A., and that are joined again.
var phrases = setOf("vĩđộ kinhđộ ra")

// shortForms are compounds whose parts are too short to be split by rule.
var shortForms = map[string]string{
	"rah": "ra h", "ram": "ra m", "ras": "ra s", "ded": "de d", "dem": "de m", "des": "de s",
	"decd": "dec d", "decm": "dec m", "decs": "dec s",
}

// compounds are tried in order, and each one's stems longest first.
var compounds = []compound{
	{
		stems:    listOf("latitudes longitudes latitude longitude easting northing"),
		suffixes: setOf(placeWords, angleSuffixes, "ft"),
	},
	{
		stems: listOf("long lat lon lng"),
		prefixes: setOf(placeWords, `intpt gps geo dec decimal dd wgs pos point pt loc map min max avg mean
			obs ship epi city stop store user cust merch gal x y`),
		suffixes: setOf("d m deg dd dec dms rad min sec dir hem ns ew wgs x y start end"),
	},
	{stems: listOf("纬度 緯度 经度 經度 経度 위도 경도 ละติจูด ลองจิจูด")},
	{
		stems:    listOf("decl dec ra de"),
		prefixes: setOf("obj targ"),
		suffixes: setOf("j deg rad icrs hms dms mean cen obj sign"),
	},
	{stems: listOf("ra dec de"), prefixes: set{}, suffixes: setOf("b")},
	{stems: listOf("alpha delta"), prefixes: set{}, suffixes: setOf("win peak psf")},
	{
		stems:    listOf("x y z"),
		prefixes: setOf("pos position coord point loc utm centroid center centre"),
		suffixes: setOf("pos position coord coords coordinate loc utm centroid center centre win"),
	},
	{
		stems: listOf("id"),
		prefixes: setOf(`user customer cust record row point pt station site source sample item product order node cell
			track particle atom feature patient subject event trip store unique case parcel specobj`),
		suffixes: set{},
	},
}

const angleSuffixes = "d m s deg degrees dd dec decimal dms rad min minutes sec seconds dir ref hem wgs x y"
