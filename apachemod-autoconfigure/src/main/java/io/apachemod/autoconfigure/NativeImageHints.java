package io.apachemod.autoconfigure;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.stream.Stream;

import com.github.benmanes.caffeine.cache.Caffeine;
import org.jspecify.annotations.Nullable;

import org.springframework.aot.hint.ExecutableMode;
import org.springframework.aot.hint.MemberCategory;
import org.springframework.aot.hint.RuntimeHints;
import org.springframework.aot.hint.TypeReference;
import org.springframework.beans.factory.aot.BeanFactoryInitializationAotContribution;
import org.springframework.beans.factory.aot.BeanFactoryInitializationAotProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.core.env.Environment;
import org.springframework.core.io.ClassPathResource;
import org.springframework.util.ClassUtils;
import org.springframework.util.ResourceUtils;

import io.apachemod.engine.internal.Engine;

/**
 * Names what a native image cannot find by analysis. It is no plain registrar of hints,
 * as those cannot ask the environment for the configuration file.
 */
class NativeImageHints implements BeanFactoryInitializationAotProcessor {

	private static final List<String> LIBRARIES = List.of("lib/*/*brotli.*", "native/*/*jlibdeflate.*",
			"*/*/libzstd-jni-*");

	/** Their native code reads fields or calls constructors. */
	private static final List<String> JNI_TYPES = List.of("com.github.luben.zstd.ZstdCompressCtx",
			"com.github.luben.zstd.ZstdDecompressCtx", "com.github.luben.zstd.ZstdOutputStreamNoFinalizer",
			"com.fulcrumgenomics.jlibdeflate.LibdeflateCompressor",
			"com.fulcrumgenomics.jlibdeflate.LibdeflateDecompressor",
			"com.fulcrumgenomics.jlibdeflate.LibdeflateChecksum", "com.fulcrumgenomics.jlibdeflate.LibdeflateException",
			"java.lang.OutOfMemoryError", "java.lang.RuntimeException");

	/**
	 * Caffeine loads a cache class and a node class by a name that spells the features.
	 * Ours are bounded by size, by size and age, or by weight.
	 */
	private static final List<String> CAFFEINE_TYPES = List.of("SSMS", "PSMS", "SSMSW", "PSWMS", "SSMW", "PSMW");

	/** Their getters tell users of one name apart, and need not be on the class path. */
	private static final List<String> PRINCIPAL_TYPES = Stream
		.concat(Stream.of("org.apache.catalina.realm.GenericPrincipal"),
				Stream
					.of("oauth2.core.ClaimAccessor", "oauth2.core.OAuth2AuthenticatedPrincipal", "oauth2.jwt.Jwt",
							"oauth2.core.user.DefaultOAuth2User", "oauth2.core.oidc.user.DefaultOidcUser",
							"oauth2.client.authentication.OAuth2AuthenticationToken",
							"oauth2.server.resource.authentication.JwtAuthenticationToken",
							"oauth2.server.resource.authentication.BearerTokenAuthentication",
							"saml2.provider.service.authentication.Saml2AssertionAuthentication",
							"saml2.provider.service.authentication.DefaultSaml2AuthenticatedPrincipal")
					.map("org.springframework.security."::concat))
		.toList();

	@Override
	public @Nullable BeanFactoryInitializationAotContribution processAheadOfTime(
			ConfigurableListableBeanFactory beans) {
		if (beans.getBeanNamesForType(Engine.class, false, false).length == 0) {
			return null;
		}
		String configFile = beans.getBean(Environment.class).getProperty("apachemod.config-file", "");
		return (generation, code) -> {
			RuntimeHints hints = generation.getRuntimeHints();
			addNativeLibraries(hints);
			addDirectMemory(hints);
			addTomcat(hints);
			addJetty(hints, beans.getBeanClassLoader());
			addCaffeine(hints, beans.getBeanClassLoader());
			addConfigFile(hints, configFile);
			PRINCIPAL_TYPES.forEach((name) -> hints.reflection()
				.registerTypeIfPresent(beans.getBeanClassLoader(), name, MemberCategory.INVOKE_PUBLIC_METHODS));
		};
	}

	private static void addNativeLibraries(RuntimeHints hints) {
		LIBRARIES.forEach(hints.resources()::registerPattern);
		JNI_TYPES.forEach((name) -> hints.jni()
			.registerType(TypeReference.of(name), MemberCategory.ACCESS_DECLARED_FIELDS,
					MemberCategory.INVOKE_DECLARED_CONSTRUCTORS));
	}

	/** Compression frees direct memory by one of these, whichever the JDK has. */
	private static void addDirectMemory(RuntimeHints hints) {
		hints.reflection()
			.registerType(TypeReference.of("sun.misc.Unsafe"),
					(type) -> type.withField("theUnsafe")
						.withMethod("invokeCleaner", TypeReference.listOf(ByteBuffer.class), ExecutableMode.INVOKE))
			.registerType(TypeReference.of("java.lang.foreign.Arena"), MemberCategory.INVOKE_PUBLIC_METHODS)
			.registerType(TypeReference.of("java.lang.foreign.MemorySegment"),
					(type) -> type.withMethod("asByteBuffer", List.of(), ExecutableMode.INVOKE));
	}

	/** The way from a request to its connection and its stream. */
	private static void addJetty(RuntimeHints hints, @Nullable ClassLoader loader) {
		hints.reflection()
			.registerTypeIfPresent(loader, "org.eclipse.jetty.http2.server.AbstractHTTP2ServerConnectionFactory",
					MemberCategory.INVOKE_PUBLIC_METHODS)
			.registerTypeIfPresent(loader, "org.eclipse.jetty.ee11.servlet.ServletChannelState",
					MemberCategory.ACCESS_DECLARED_FIELDS);
	}

	private static void addTomcat(RuntimeHints hints) {
		Stream
			.of("org.apache.coyote.Request", "org.apache.coyote.AbstractProcessor",
					"org.apache.tomcat.util.net.SocketWrapperBase", "org.apache.coyote.http2.StreamProcessor",
					"org.apache.coyote.http2.Http2Error", "org.apache.coyote.AbstractProtocol",
					"org.apache.coyote.http11.Http11InputBuffer")
			.forEach((name) -> hints.reflection()
				.registerType(TypeReference.of(name), MemberCategory.ACCESS_DECLARED_FIELDS));
		hints.reflection()
			.registerType(TypeReference.of("org.apache.coyote.http2.Stream"), MemberCategory.INVOKE_DECLARED_METHODS);
	}

	private static void addCaffeine(RuntimeHints hints, @Nullable ClassLoader loader) {
		for (String name : CAFFEINE_TYPES) {
			// The jar has Caffeine in another package
			Class<?> type = ClassUtils.resolveClassName(Caffeine.class.getPackageName() + "." + name, loader);
			// Each class of the line has handles on its own fields
			for (; type != null && type != Object.class; type = type.getSuperclass()) {
				hints.reflection()
					.registerType(type, MemberCategory.ACCESS_DECLARED_FIELDS,
							MemberCategory.INVOKE_DECLARED_CONSTRUCTORS);
			}
		}
	}

	private static void addConfigFile(RuntimeHints hints, String location) {
		if (location.startsWith(ResourceUtils.CLASSPATH_URL_PREFIX)) {
			String path = new ClassPathResource(location.substring(ResourceUtils.CLASSPATH_URL_PREFIX.length()))
				.getPath();
			hints.resources().registerPattern(path);
			// What it includes can depend on the environment at run time
			hints.resources().registerPattern(path.substring(0, path.lastIndexOf('/') + 1) + "**/*.conf");
		}
	}

}
