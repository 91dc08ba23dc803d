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

/**
 * {@link EnableAutoConfiguration Auto-configuration} for compression.
 */
@AutoConfiguration
@ConditionalOnApachemod
public final class CompressAutoConfiguration {

	@Bean
	Codings apachemodCodings(Modules modules) {
		return new Codings(List.copyOf(modules.providers(ContentCoding.class).values()));
	}

	@Bean
	Validators apachemodETagTranslation(Codings codings) {
		return new Validators(codings.names());
	}

	@Bean
	Recompression apachemodRecompression(Codings codings) {
		return new Recompression(codings.budget());
	}

	@Bean
	Negotiation apachemodCodingNegotiation(Codings codings, Validators validators, Recompression recompression) {
		return new Negotiation(codings, validators, recompression);
	}

	@Bean
	ModuleSettings apachemodCompressionSettings(Codings codings) {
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
		return Negotiation::placeAutomatically;
	}

	@Bean
	@HookOrder(module = "compress")
	@Order(HookOrder.REALLY_LAST)
	@OnlyWhereSet("compression.precompressed")
	HandlerHook apachemodPrecompressedHook() {
		return new Precompressed();
	}

	@Bean
	OutputFilterDefinition apachemodCompressFilter(Negotiation negotiation, Validators validators) {
		return codingFilter(Negotiation.ALL_CODINGS, negotiation, validators);
	}

	@Bean
	OutputFilterDefinition apachemodDeflateFilter(Negotiation negotiation, Validators validators) {
		return codingFilter("DEFLATE", negotiation, validators);
	}

	@Bean
	OutputFilterDefinition apachemodBrotliFilter(Negotiation negotiation, Validators validators) {
		return codingFilter("BROTLI_COMPRESS", negotiation, validators);
	}

	@Bean
	OutputFilterDefinition apachemodZstdFilter(Negotiation negotiation, Validators validators) {
		return codingFilter("ZSTD_COMPRESS", negotiation, validators);
	}

	private static OutputFilterDefinition codingFilter(String name, Negotiation negotiation, Validators validators) {
		return OutputFilterDefinition
			.of(name, FilterType.CONTENT_SET, (request) -> negotiation.filterFor(name, request))
			.order(OutputFilterDefinition.CODING_ORDER)
			.onInit(validators::translateRequest);
	}

	@Bean
	OutputFilterDefinition apachemodCodingNotModifiedFilter(Validators validators) {
		return OutputFilterDefinition
			.of(Validators.FILTER, FilterType.CONTENT_SET, validators::completeResponse)
			.order(OutputFilterDefinition.CODING_ORDER)
			.when((request) -> request.status() == 304 || request.headersOut().containsHeader(HttpHeaders.ETAG));
	}

	@Bean
	OutputFilterDefinition apachemodInflateFilter(Codings codings, Validators validators) {
		return OutputFilterDefinition
			.resource(InflateFilter.NAME, (request) -> OutputFilter.inMemory(new InflateFilter(request, codings)))
			.order(-1)
			.when((request) -> InflateFilter.canDecode(request, codings))
			.onInit(validators::translateRequest);
	}

	@Bean
	InputFilterDefinition apachemodDeflateInputFilter(Codings codings) {
		return InputFilterDefinition
			.of("DEFLATE", FilterType.CONTENT_SET, (request) -> new DecodeRequestFilter(request, codings))
			.when((request) -> !Inflation.codingsOf(request.headersIn()).isEmpty());
	}

	@Configuration(proxyBeanMethods = false)
	@ConditionalOnApachemod
	@ConditionalOnClass(MeterBinder.class)
	static class MetricsConfiguration {

		@Bean
		MeterBinder apachemodCompressionMetrics(Codings codings) {
			return new CompressionMetrics(codings);
		}

	}

}
