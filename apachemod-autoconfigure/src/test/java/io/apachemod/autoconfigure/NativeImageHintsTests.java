package io.apachemod.autoconfigure;

import java.io.IOException;
import java.time.Duration;
import java.util.stream.Stream;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.aot.generate.DefaultGenerationContext;
import org.springframework.aot.generate.InMemoryGeneratedFiles;
import org.springframework.aot.generate.NameGenerator;
import org.springframework.aot.hint.RuntimeHints;
import org.springframework.aot.hint.predicate.RuntimeHintsPredicates;
import org.springframework.boot.web.context.reactive.AnnotationConfigReactiveWebApplicationContext;
import org.springframework.context.aot.ApplicationContextAotGenerator;
import org.springframework.core.io.Resource;
import org.springframework.core.io.support.PathMatchingResourcePatternResolver;
import org.springframework.javapoet.ClassName;
import org.springframework.test.util.ReflectionTestUtils;
import org.springframework.util.ClassUtils;

import io.apachemod.testing.TestServer;

import static org.assertj.core.api.Assertions.assertThat;

class NativeImageHintsTests {

	private static final RuntimeHints hints = new RuntimeHints();

	@BeforeAll
	static void processAheadOfTime() {
		try (var context = new AnnotationConfigReactiveWebApplicationContext()) {
			context.getEnvironment()
				.getPropertySources()
				.addFirst(TestServer.yaml("apachemod.config-file: classpath:/conf/httpd.conf"));
			context.register(ApachemodAutoConfiguration.class);
			new ApplicationContextAotGenerator().processAheadOfTime(context, new DefaultGenerationContext(
					new NameGenerator(ClassName.get("example", "App")), new InMemoryGeneratedFiles(), hints));
		}
	}

	@ParameterizedTest
	@ValueSource(strings = { "lib/**/*brotli*", "native/**/*deflate*", "linux/**/*zstd*", "darwin/**/*zstd*",
			"win/**/*zstd*" })
	void nativeLibrariesAreKept(String pattern) throws IOException {
		assertThat(new PathMatchingResourcePatternResolver().getResources("classpath*:" + pattern)).isNotEmpty()
			.extracting(Resource::getURL)
			.allMatch((url) -> isKept(url.toString().replaceFirst(".*!/", "")));
	}

	@Test
	void typesForNativeCodeExist() {
		assertThat(hints.jni().typeHints()).isNotEmpty()
			.allMatch((hint) -> ClassUtils.isPresent(hint.getType().getName(), null));
	}

	@Test
	void configFileIsKeptWithWhatItIncludes() {
		assertThat(isKept("conf/httpd.conf")).isTrue();
		assertThat(isKept("conf/more-menus.conf")).isTrue();
		assertThat(isKept("parity/rules.conf")).isFalse();
	}

	@Test
	void classesThatCaffeinePicksAreKept() {
		Stream.<Cache<Object, Object>>of(Caffeine.newBuilder().maximumSize(1).build(),
				Caffeine.newBuilder().maximumSize(1).expireAfterWrite(Duration.ofMinutes(1)).build(),
				Caffeine.newBuilder()
					.maximumWeight(1)
					.weigher((key, value) -> 1)
					.evictionListener((key, value, cause) -> {
					})
					.build())
			.map(Cache::asMap)
			.flatMap((cache) -> Stream.of(cache, ReflectionTestUtils.getField(cache, "nodeFactory")))
			.forEach((picked) -> assertThat(RuntimeHintsPredicates.reflection().onType(picked.getClass()))
				.as(picked.getClass().getName())
				.accepts(hints));
	}

	private static boolean isKept(String resource) {
		return RuntimeHintsPredicates.resource().forResource(resource).test(hints);
	}

}
