// One spelling for what QGIS renamed between 3.22 and 3.44.
#pragma once

#include <qgsconfig.h>
#include <qgsfield.h>
#include <qgsprocessingparameters.h>
#include <qgsprocessingutils.h>
#include <qgssymbollayer.h>
#include <qgsunittypes.h>
#include <qgswkbtypes.h>

namespace potential::compat {

#if VERSION_INT >= 33600
using Source = Qgis::ProcessingSourceType;
inline constexpr auto points = Source::VectorPoint;
inline constexpr auto lines = Source::VectorLine;
inline constexpr auto polygons = Source::VectorPolygon;
inline constexpr auto any_geometry = Source::VectorAnyGeometry;
inline constexpr auto table = Source::Vector;
inline constexpr auto rasters = Source::Raster;
inline constexpr auto advanced = Qgis::ProcessingParameterFlag::Advanced;
inline constexpr auto optional = Qgis::ProcessingParameterFlag::Optional;
inline constexpr auto integer = Qgis::ProcessingNumberParameterType::Integer;
inline constexpr auto real = Qgis::ProcessingNumberParameterType::Double;
inline constexpr auto any_field = Qgis::ProcessingFieldParameterDataType::Any;
inline constexpr auto file = Qgis::ProcessingFileParameterBehavior::File;
inline constexpr auto skip_validity_checks = Qgis::ProcessingFeatureSourceFlag::SkipGeometryValidityChecks;
inline constexpr auto symbol_size = QgsSymbolLayer::Property::Size;
inline constexpr auto preferred_wkt = Qgis::CrsWktVariant::Preferred;
#else
using Source = QgsProcessing::SourceType;
inline constexpr auto points = QgsProcessing::TypeVectorPoint;
inline constexpr auto lines = QgsProcessing::TypeVectorLine;
inline constexpr auto polygons = QgsProcessing::TypeVectorPolygon;
inline constexpr auto any_geometry = QgsProcessing::TypeVectorAnyGeometry;
inline constexpr auto table = QgsProcessing::TypeVector;
inline constexpr auto rasters = QgsProcessing::TypeRaster;
inline constexpr auto advanced = QgsProcessingParameterDefinition::FlagAdvanced;
inline constexpr auto optional = QgsProcessingParameterDefinition::FlagOptional;
inline constexpr auto integer = QgsProcessingParameterNumber::Integer;
inline constexpr auto real = QgsProcessingParameterNumber::Double;
inline constexpr auto any_field = QgsProcessingParameterField::Any;
inline constexpr auto file = QgsProcessingParameterFile::File;
inline constexpr auto skip_validity_checks = QgsProcessingFeatureSource::FlagSkipGeometryValidityChecks;
inline constexpr auto symbol_size = QgsSymbolLayer::PropertySize;
inline constexpr auto preferred_wkt = QgsCoordinateReferenceSystem::WKT_PREFERRED;
#endif

#if VERSION_INT >= 33000
using Wkb = Qgis::WkbType;
inline constexpr auto point_geometry = Qgis::GeometryType::Point;
inline constexpr auto line_geometry = Qgis::GeometryType::Line;
inline constexpr auto polygon_geometry = Qgis::GeometryType::Polygon;
inline constexpr auto metres = Qgis::DistanceUnit::Meters;
#else
using Wkb = QgsWkbTypes::Type;
inline constexpr auto point_geometry = QgsWkbTypes::PointGeometry;
inline constexpr auto line_geometry = QgsWkbTypes::LineGeometry;
inline constexpr auto polygon_geometry = QgsWkbTypes::PolygonGeometry;
inline constexpr auto metres = QgsUnitTypes::DistanceMeters;
#endif

#if VERSION_INT >= 33800
using FieldType = QMetaType::Type;
inline constexpr auto text_field = QMetaType::QString;
#else
using FieldType = QVariant::Type;
inline constexpr auto text_field = QVariant::String;
#endif
inline constexpr auto real_field = FieldType::Double;
inline constexpr auto integer_field = FieldType::Int;

}  // namespace potential::compat
