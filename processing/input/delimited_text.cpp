#include "input/delimited_text.h"

#include <qgsvectorlayer.h>

#include <QFile>
#include <QFileInfo>
#include <QRegularExpression>
#include <QTextCodec>
#include <QUrlQuery>

#include "gpm/numbers.h"
#include "input/rows.h"

namespace potential {
namespace {

QStringList cells_of(const QString& line, QChar delimiter) {
    QStringList cells{QString()};
    bool quoted = false;
    for (const QChar letter : line) {
        if (letter == '"') {
            quoted = !quoted;
        } else if (letter == delimiter && !quoted) {
            cells << QString();
        } else {
            cells.back() += letter;
        }
    }
    for (QString& cell : cells) cell = cell.trimmed();
    return cells;
}

int column_named(const QStringList& header, const QString& words) {
    return header.indexOf(QRegularExpression("(.*[_ .])?(" + words + ")([_ .]?coord.*| ?\\(.*)?",
                                             QRegularExpression::CaseInsensitiveOption));
}

/// What the start of a text file shows of its layout.
struct Sniffed {
    QString encoding;
    QStringList lines;
    int header_line = 0;
    QChar delimiter = ',';
    QStringList header;
    int x = -1;
    int y = -1;

    explicit Sniffed(const QString& path) {
        QFile file(path);
        if (!file.open(QIODevice::ReadOnly)) return;
        const QByteArray bytes = file.read(200'000);
        QTextCodec* codec = QTextCodec::codecForUtfText(bytes, QTextCodec::codecForName("UTF-8"));
        QTextCodec::ConverterState state;
        codec->toUnicode(bytes.constData(), bytes.size(), &state);
        if (state.invalidChars > 0) codec = QTextCodec::codecForName("windows-1252");
        encoding = codec->name();
        lines = codec->toUnicode(bytes).remove(QChar(0xFEFF)).split(QRegularExpression("\r\n|\n|\r"));
        for (int line = 0; line < std::min<int>(lines.size(), 20); ++line) {
            for (const char mark : {',', ';', '\t', '|'}) {
                if (try_header(line, mark)) return;
            }
        }
    }

    bool try_header(int line, QChar mark) {
        const QStringList cells = cells_of(lines[line], mark);
        const int east = column_named(cells, "x|lon|lng|long|longitude|easting|east");
        const int north = column_named(cells, "y|lat|latitude|northing|north");
        if (east < 0 || north < 0) return false;
        std::tie(header_line, delimiter, header, x, y) = std::tie(line, mark, cells, east, north);
        return true;
    }

    gpm::Labels coordinates() const {
        gpm::Labels values;
        for (int line = header_line + 1; line < lines.size(); ++line) {
            const QStringList cells = cells_of(lines[line], delimiter);
            values.insert(values.end(), {cells.value(x).toStdString(), cells.value(y).toStdString()});
        }
        return values;
    }
};

bool any_matches(const gpm::Labels& values, const QString& pattern) {
    const QRegularExpression expression(QRegularExpression::anchoredPattern(pattern));
    return std::any_of(values.begin(), values.end(),
                       [&](const std::string& value) { return expression.match(shown(value)).hasMatch(); });
}

QString encoded(const QString& text) {
    return QString::fromLatin1(QUrl::toPercentEncoding(text, ",;"));
}

/// QGIS types a column of 980, 1.234 and 12.500 as decimals, though where decimals are commas these are thousands.
void check_marks(const QgsField& field, const gpm::Labels& texts, bool decimal_comma) {
    if (!field.isNumeric() || !gpm::looks_numeric(texts) || !any_matches(texts, decimal_comma ? ".*\\..*" : ".*[.,].*"))
        return;
    try {
        gpm::read_numbers(texts);
    } catch (const gpm::Error& error) {
        fail(QObject::tr("In the field \"%1\": %2"), field.name(), std::string(error.what()));
    }
}

}  // namespace

QString loading_advice(const VectorInput& input) {
    const QFileInfo file(input.path);
    if (!QStringList{"csv", "tsv", "txt", "psv", "dat"}.contains(file.suffix().toLower())) {
        return QObject::tr(
            "Make points from its coordinate fields with \"Create points layer from table\" "
            "(native:createpointslayerfromtable), and use those.");
    }
    const Sniffed sniffed(input.path);
    QString address = "delimitedtext://" +
                      QString::fromLatin1(QUrl::fromLocalFile(file.absoluteFilePath()).toEncoded()) + "?type=csv";
    if (sniffed.x < 0) {
        return phrase(
            QObject::tr("No coordinate columns were recognised. If it has them, put their names and their CRS in this "
                        "address:\n%1"),
            address + "&xField=X_COLUMN&yField=Y_COLUMN&crs=EPSG:4326");
    }
    if (sniffed.delimiter != ',')
        address += "&delimiter=" + (sniffed.delimiter == '\t' ? QString("%5Ct") : encoded(sniffed.delimiter));
    if (sniffed.header_line > 0) address += "&skipLines=" + QString::number(sniffed.header_line);
    if (sniffed.encoding != "UTF-8") address += "&encoding=" + sniffed.encoding;
    const gpm::Labels coordinates = sniffed.coordinates();
    if (any_matches(coordinates, "-?\\d+,\\d+")) address += "&decimalPoint=,";
    address += "&xField=" + encoded(sniffed.header[sniffed.x]) + "&yField=" + encoded(sniffed.header[sniffed.y]);
    if (!any_matches(coordinates, "-?(\\d{4,}|[4-9]\\d\\d)([.,]\\d*)?")) {
        return phrase(QObject::tr("Add it as a delimited text layer, or give this address in its place:\n%1"),
                      address + "&crs=EPSG:4326");
    }
    // A projected CRS cannot be guessed, and an address without one works as it stands.
    return phrase(
        QObject::tr("Add it as a delimited text layer, or give this address in its place, with &crs=EPSG: and the "
                    "code of its CRS added:\n%1"),
        address);
}

void check_delimited_text(const VectorInput& input, const QString& volume_field, Run& run) {
    QUrl url = QUrl::fromEncoded(input.address.toUtf8());
    QUrlQuery query(url);
    const QString x = query.queryItemValue("xField", QUrl::FullyDecoded);
    const QString y = query.queryItemValue("yField", QUrl::FullyDecoded);
    if (x.isEmpty()) return;
    const bool decimal_comma = query.queryItemValue("decimalPoint", QUrl::FullyDecoded) == ",";
    for (const char* key :
         {"xField", "yField", "geomType", "detectTypes", "subset", "spatialIndex", "watchFile", "field"})
        query.removeAllQueryItems(key);
    query.addQueryItem("geomType", "none");
    query.addQueryItem("detectTypes", "no");
    url.setQuery(query);
    QgsVectorLayer::LayerOptions options(run.transforms(), false);
    options.skipCrsValidation = true;
    const QgsVectorLayer table(QString::fromLatin1(url.toEncoded()), QString(), "delimitedtext", options);
    const std::array columns{find_field(table.fields(), x), find_field(table.fields(), y)};
    if (!table.isValid() || columns[0] < 0 || columns[1] < 0) return;

    const int volume_column = find_field(table.fields(), volume_field);
    gpm::Labels volumes;
    QStringList unreadable;
    QgsFeatureIterator iterator = table.getFeatures();
    for (QgsFeature row; iterator.nextFeature(row);) {
        run.progress.check();
        volumes.push_back(row.attribute(volume_column).toString().toStdString());
        for (const int column : columns) {
            const QString text = row.attribute(column).toString();
            bool valid = false;
            (decimal_comma ? QString(text).replace(',', '.') : text).toDouble(&valid);
            if (valid ||
                (text.isEmpty() && row.attribute(columns[0]).toString() == row.attribute(columns[1]).toString()))
                continue;
            unreadable << phrase(QObject::tr("line %1: %2"), QString::number(row.id()), text);
            break;
        }
    }
    if (2 * static_cast<Index>(unreadable.size()) > volumes.size()) {
        fail(QObject::tr("%1: QGIS cannot read the coordinates of %2 of its %3 rows (%4). With decimal commas, add "
                         "&decimalPoint=, to its address; remove any thousands marks from them."),
             input.title, unreadable.size(), volumes.size(), listed(unreadable, 3));
    }
    if (!unreadable.empty())
        run.warn(QObject::tr("%1: QGIS dropped %2 rows whose coordinates it cannot read: %3."), input.title,
                 unreadable.size(), listed(unreadable, 5));
    const int typed = find_field(input.source->fields(), volume_field);
    if (typed >= 0 && (decimal_comma || query.queryItemValue("delimiter", QUrl::FullyDecoded).contains(';'))) {
        check_marks(input.source->fields().at(typed), volumes, decimal_comma);
    }
}

}  // namespace potential
