package io.apachemod.servlet.internal.container;

import java.lang.reflect.Field;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.apache.coyote.Request;

import org.springframework.util.ReflectionUtils;

/**
 * Tomcat ends an HTTP/2 stream as if it were whole before it resets it, unless the stream
 * has been cancelled, for which it has no public way.
 */
final class TomcatStreams {

	private static final Log logger = LogFactory.getLog(TomcatStreams.class);

	private TomcatStreams() {
	}

	static void cancel(Request request) {
		try {
			Object stream = read(read(request, "hook"), "stream");
			Class<?> errors = Class.forName("org.apache.coyote.http2.Http2Error", true, Request.class.getClassLoader());
			Field internal = errors.getField("INTERNAL_ERROR");
			Method cancel = stream.getClass().getDeclaredMethod("doStreamCancel", String.class, errors);
			ReflectionUtils.makeAccessible(internal);
			ReflectionUtils.makeAccessible(cancel);
			cancel.invoke(stream, "The response cannot be finished", internal.get(null));
		}
		catch (InvocationTargetException cancelled) {
			// It always throws, for the writer that Tomcat expects
		}
		catch (ReflectiveOperationException ex) {
			logger.warn("Cannot cancel an HTTP/2 stream of this Tomcat, so half a body may look whole", ex);
		}
	}

	private static Object read(Object owner, String name) throws ReflectiveOperationException {
		Field field = owner.getClass().getDeclaredField(name);
		ReflectionUtils.makeAccessible(field);
		return field.get(owner);
	}

}
