package io.apachemod.mod.compress;

import java.util.List;

import io.micrometer.core.instrument.binder.MeterBinder;

import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.annotation.Order;
import org.springframework.core.env.Environment;
import org.springframework.http.HttpHeaders;

import io.apachemod.config.ConditionalOnApachemod;
import io.apachemod.config.ModuleSettings;
import io.apachemod.filter.FilterType;
import io.apachemod.filter.InputFilterDefinition;
import io.apachemod.filter.OutputFilter;
import io.apachemod.filter.OutputFilterDefinition;
import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.HookOrder;
import io.apachemod.hook.InsertFilterHook;
import io.apachemod.hook.Modules;
import io.apachemod.hook.OnlyWhereSet;
import io.apachemod.mod.compress.internal.coding.BodyDecoder;
import io.apachemod.mod.compress.internal.coding.CodingRegistry;
import io.apachemod.mod.compress.internal.coding.CompressionMetrics;
import io.apachemod.mod.compress.internal.request.DecodeRequestFilter;
import io.apachemod.mod.compress.internal.response.CodingNegotiation;
import io.apachemod.mod.compress.internal.response.ETagTranslation;
import io.apachemod.mod.compress.internal.response.InflateFilter;
import io.apachemod.mod.compress.internal.response.PrecompressedFiles;
import io.apachemod.mod.compress.internal.response.Recompression;
import io.apachemod.mod.compress.internal.response.ServerCompressionSwitch;
import io.apachemod.mod.compress.internal.response.UnencodedResponses;
import io.apachemod.mod.compress.internal.settings.CompressionSettings;
import io.apachemod.support.internal.request.AlwaysOnModule;
import io.apachemod.support.internal.response.CodingFilters;

/**
 * {@link EnableAutoConfiguration Auto-configuration} for compression.
 */
@AutoConfiguration
@ConditionalOnApachemod
public final class CompressAutoConfiguration {

	@Bean
	CodingRegistry apachemodCodings(Modules modules) {
		return new CodingRegistry(List.copyOf(modules.providers(ContentCoding.class).values()));
	}

	@Bean
	ETagTranslation apachemodETagTranslation(CodingRegistry codings) {
		return new ETagTranslation(codings.names());
	}

	@Bean
	Recompression apachemodRecompression(CodingRegistry codings) {
		return new Recompression(codings.budget());
	}

	@Bean
	CodingNegotiation apachemodCodingNegotiation(CodingRegistry codings, ETagTranslation translation,
			Recompression recompression) {
		return new CodingNegotiation(codings, translation, recompression);
	}

	@Bean
	ModuleSettings apachemodCompressionSettings(CodingRegistry codings) {
		return CompressionSettings.all(codings::requireKnown);
	}

	@Bean
	static ServerCompressionSwitch apachemodServerCompressionSwitch(Environment environment) {
		return new ServerCompressionSwitch(environment);
	}

	@Bean
	@HookOrder(module = "compress", after = "defaultInsertFilterHook")
	@Order(HookOrder.REALLY_LAST)
	InsertFilterHook apachemodAutoCompressionHook() {
		return CodingNegotiation::placeAutomatically;
	}

	@Bean
	AlwaysOnModule apachemodUnencodedResponses() {
		return new UnencodedResponses();
	}

	@Bean
	@HookOrder(module = "compress")
	@Order(HookOrder.REALLY_LAST)
	@OnlyWhereSet("compression.precompressed")
	HandlerHook apachemodPrecompressedHook() {
		return new PrecompressedFiles();
	}

	@Bean
	OutputFilterDefinition apachemodCompressFilter(CodingNegotiation negotiation, ETagTranslation translation) {
		return codingFilter(CodingFilters.ALL_CODINGS, negotiation, translation);
	}

	@Bean
	OutputFilterDefinition apachemodDeflateFilter(CodingNegotiation negotiation, ETagTranslation translation) {
		return codingFilter("DEFLATE", negotiation, translation);
	}

	@Bean
	OutputFilterDefinition apachemodBrotliFilter(CodingNegotiation negotiation, ETagTranslation translation) {
		return codingFilter("BROTLI_COMPRESS", negotiation, translation);
	}

	@Bean
	OutputFilterDefinition apachemodZstdFilter(CodingNegotiation negotiation, ETagTranslation translation) {
		return codingFilter("ZSTD_COMPRESS", negotiation, translation);
	}

	private static OutputFilterDefinition codingFilter(String name, CodingNegotiation negotiation,
			ETagTranslation translation) {
		return OutputFilterDefinition
			.of(name, FilterType.CONTENT_SET, (request) -> negotiation.filterFor(name, request))
			.order(OutputFilterDefinition.CODING_ORDER)
			.onInit(translation::translateRequest);
	}

	@Bean
	OutputFilterDefinition apachemodCodingNotModifiedFilter(ETagTranslation translation) {
		return OutputFilterDefinition.of(ETagTranslation.FILTER, FilterType.CONTENT_SET, translation::completeResponse)
			.order(OutputFilterDefinition.CODING_ORDER)
			.when((request) -> request.status() == 304 || request.headersOut().containsHeader(HttpHeaders.ETAG));
	}

	@Bean
	OutputFilterDefinition apachemodInflateFilter(CodingRegistry codings, ETagTranslation translation) {
		return OutputFilterDefinition
			.resource(InflateFilter.NAME, (request) -> OutputFilter.inMemory(new InflateFilter(request, codings)))
			.order(-1)
			.when((request) -> InflateFilter.canDecode(request, codings))
			.onInit(translation::translateRequest);
	}

	@Bean
	InputFilterDefinition apachemodDeflateInputFilter(CodingRegistry codings) {
		return InputFilterDefinition
			.of("DEFLATE", FilterType.CONTENT_SET, (request) -> new DecodeRequestFilter(request, codings))
			.when((request) -> !BodyDecoder.codingsOf(request.headersIn()).isEmpty());
	}

	@Configuration(proxyBeanMethods = false)
	@ConditionalOnApachemod
	@ConditionalOnClass(MeterBinder.class)
	static class MetricsConfiguration {

		@Bean
		MeterBinder apachemodCompressionMetrics(CodingRegistry codings) {
			return new CompressionMetrics(codings);
		}

	}

}
