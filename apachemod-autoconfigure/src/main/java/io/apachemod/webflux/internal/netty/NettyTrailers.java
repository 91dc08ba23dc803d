package io.apachemod.webflux.internal.netty;

import java.lang.reflect.Field;

import io.netty.handler.codec.http.HttpHeaderNames;
import org.jspecify.annotations.Nullable;
import reactor.netty.http.server.HttpServerResponse;

import org.springframework.util.ReflectionUtils;

/** Tells whether an application has trailers for Reactor Netty to send. */
final class NettyTrailers {

	/** Reactor Netty sends trailers that were not announced too, but has no getter. */
	private static final ClassValue<@Nullable Field> SOURCE = new ClassValue<>() {

		@Override
		protected @Nullable Field computeValue(Class<?> type) {
			Field field = ReflectionUtils.findField(type, "trailerHeadersConsumer");
			return (field != null && field.trySetAccessible()) ? field : null;
		}

	};

	private NettyTrailers() {
	}

	static boolean areExpected(HttpServerResponse response) {
		Field source = SOURCE.get(response.getClass());
		return response.responseHeaders().contains(HttpHeaderNames.TRAILER)
				|| (source != null && ReflectionUtils.getField(source, response) != null);
	}

}
