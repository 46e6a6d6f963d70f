#include "input/text_file.h"

#include <QFileInfo>
#include <QRegularExpression>
#include <QTextCodec>
#include <QUrlQuery>

namespace potential {
namespace {

QRegularExpression any_case(const QString& pattern) {
    return QRegularExpression(pattern, QRegularExpression::CaseInsensitiveOption);
}

QString encoded(const QString& text) {
    return QString::fromLatin1(QUrl::toPercentEncoding(text, "/:,;()[]"));
}

/// Whether the number stands in the line whole, and not as part of a longer one.
bool shows(const QString& line, const QString& number) {
    for (auto at = line.indexOf(number); at >= 0; at = line.indexOf(number, at + 1)) {
        const QString around = line.mid(at + number.size(), 1) + (at > 0 ? line[at - 1] : QChar(' '));
        if (std::none_of(around.begin(), around.end(), [](QChar c) { return c.isDigit() || c == '.'; })) return true;
    }
    return false;
}

}  // namespace

TextFile::TextFile(const VectorInput& input) : is_whole_(input.is_whole) {
    QFile file(input.path);
    if (input.provider != "delimitedtext" || !file.open(QIODevice::ReadOnly)) return;
    const QUrlQuery query(QUrl::fromEncoded(input.address.toUtf8()));
    const auto option = [&](const char* name) { return query.queryItemValue(name, QUrl::FullyDecoded); };
    points_may_group_ = option("decimalPoint") == "," || option("delimiter").contains(';');
    const QTextCodec* codec = QTextCodec::codecForName(option("encoding").toLatin1());
    lines_ = (codec == nullptr ? QString::fromUtf8(file.readAll()) : codec->toUnicode(file.readAll()))
                 .split(QRegularExpression("\r\n|\n|\r"));
    first_row_ = option("skipLines").toInt();
    while (first_row_ < lines_.size() && lines_[first_row_].isEmpty()) ++first_row_;
    if (!option("useHeader").startsWith('n', Qt::CaseInsensitive)) ++first_row_;
}

void TextFile::check_dropped(const std::vector<QgsFeature>& features, const QString& title, Run& run) const {
    if (!is_whole_) return;
    QSet<QgsFeatureId> read;
    for (const QgsFeature& feature : features) {
        int lines = 1;
        for (const QVariant& value : feature.attributes())
            lines += value.userType() == QMetaType::QString ? value.toString().count('\n') : 0;
        for (int k = 0; k < lines; ++k) read << feature.id() + k;
    }
    QStringList dropped;
    for (int line = first_row_; line < lines_.size(); ++line) {
        const QString& text = lines_[line];
        if (!read.contains(line + 1) && std::any_of(text.begin(), text.end(), [](QChar c) { return c.isDigit(); }))
            dropped << phrase(QObject::tr("line %1: %2"), line + 1, text);
    }
    if (static_cast<Index>(dropped.size()) > features.size()) {
        fail(QObject::tr("%1: QGIS cannot read the coordinates of %2 of its %3 rows (%4). Check the delimiter. With "
                         "decimal commas, add &decimalPoint=, to its address; remove any thousands marks from them."),
             title, dropped.size(), features.size() + static_cast<Index>(dropped.size()), listed(dropped, 3));
    }
    if (!dropped.empty())
        run.warn(QObject::tr("%1: QGIS dropped %2 rows whose coordinates it cannot read: %3."), title, dropped.size(),
                 listed(dropped, 5));
}

std::optional<QString> TextFile::doubtful_point(const std::vector<QgsFeature>& features, int field) const {
    std::optional<QString> doubtful;
    for (Index row = 0; points_may_group_ && row < features.size(); ++row) {
        const QVariant value = features[row].attribute(field);
        if (value.isNull() || value.userType() != QMetaType::Double) continue;
        const double size = std::abs(value.toDouble());
        const QString line = lines_.value(static_cast<int>(features[row].id() - 1));
        const QString grouped = QString::number(size, 'f', 3);
        if (size >= 1 && size < 1000 && grouped.toDouble() == size && shows(line, grouped)) {
            doubtful = doubtful.value_or(grouped);
        } else if (size != std::floor(size) &&
                   line.contains(QString::number(size, 'f', QLocale::FloatingPointShortest))) {
            return {};
        }
    }
    return doubtful;
}

QString header_advice() {
    return QObject::tr(
        "If those are not its columns, the header was not found: remove any rows above the column names, and check the "
        "delimiter.");
}

QString loading_advice(const VectorInput& input, const QgsFeature& first) {
    const QStringList names = input.source->fields().names();
    const QString advice =
        phrase(QObject::tr("It has no longitude and latitude among its fields (%1)."), listed(names)) + ' ' +
        header_advice() + ' ';
    QFile file(input.path);
    if (!QStringList{"csv", "tsv", "txt", "psv"}.contains(QFileInfo(file).suffix().toLower()) ||
        !file.open(QIODevice::ReadOnly)) {
        return advice + QObject::tr(
                            "Make points from its coordinate fields with \"Create points layer from table\" "
                            "(native:createpointslayerfromtable), and use those.");
    }
    const QString x = names.filter(any_case("^(.*[_ .])?(x|east|easting)([_ .(].*)?$")).value(0, "X_COLUMN");
    const QString y = names.filter(any_case("^(.*[_ .])?(y|north|northing)([_ .(].*)?$")).value(0, "Y_COLUMN");
    // All that a shell would change within double quotes is percent-encoded.
    QString address = "delimitedtext://file://" +
                      encoded(QUrl::fromLocalFile(QFileInfo(file).absoluteFilePath()).path()) + "?type=csv";
    if (const QString mark = QRegularExpression("[;\t|]").match(file.readLine(10'000)).captured(); !mark.isEmpty())
        address += "&delimiter=" + encoded(mark == "\t" ? "\\t" : mark);
    if ((first.attribute(x).toString() + first.attribute(y).toString()).contains(',')) address += "&decimalPoint=,";
    return advice +
           phrase(QObject::tr("Add it as a delimited text layer, or give this address in its place, quotes included. "
                              "Add &crs=EPSG: and the code of its CRS before the last quote.\n\"%1\""),
                  address + "&xField=" + encoded(x) + "&yField=" + encoded(y));
}

}  // namespace potential
