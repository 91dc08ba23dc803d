package io.apachemod.servlet.internal.dispatch;

import java.lang.StackWalker.StackFrame;
import java.util.Iterator;

import jakarta.servlet.Filter;
import jakarta.servlet.RequestDispatcher;
import jakarta.servlet.Servlet;
import org.jspecify.annotations.Nullable;

import org.springframework.web.accept.ContentNegotiationStrategy;
import org.springframework.web.cors.DefaultCorsProcessor;
import org.springframework.web.servlet.DispatcherServlet;
import org.springframework.web.servlet.FrameworkServlet;
import org.springframework.web.servlet.HandlerAdapter;
import org.springframework.web.servlet.HandlerExceptionResolver;
import org.springframework.web.servlet.HandlerExecutionChain;
import org.springframework.web.servlet.HandlerMapping;
import org.springframework.web.servlet.LocaleResolver;
import org.springframework.web.servlet.View;
import org.springframework.web.servlet.mvc.condition.ConsumesRequestCondition;
import org.springframework.web.servlet.mvc.condition.HeadersRequestCondition;
import org.springframework.web.servlet.mvc.condition.ProducesRequestCondition;

/** Tells from the thread's stack where in Spring MVC a request is. */
final class CallStack {

	private static final StackWalker STACK = StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE);

	private static final String ATTRIBUTE_MAP = "org.springframework.web.servlet.function.DefaultServerRequest$ServletAttributesMap";

	private CallStack() {
	}

	static Caller caller() {
		return STACK.walk((frames) -> of(frames.iterator()));
	}

	private static Caller of(Iterator<StackFrame> frames) {
		boolean locale = false;
		boolean negotiation = false;
		while (frames.hasNext()) {
			StackFrame frame = frames.next();
			Class<?> type = frame.getDeclaringClass();
			if (isRoutine(frame)) {
				return Caller.ROUTINE;
			}
			locale |= LocaleResolver.class.isAssignableFrom(type.getNestHost())
					|| LocaleResolver.class.isAssignableFrom(type);
			negotiation |= ContentNegotiationStrategy.class.isAssignableFrom(type);
			if (Filter.class.isAssignableFrom(type) && frame.getMethodName().startsWith("doFilter")) {
				// Those of an asynchronous dispatch have been passed once already
				return isDispatchedTo() ? Caller.FILTER : Caller.ROUTINE;
			}
			Caller caller = of(frame);
			if (caller != null) {
				return locale ? Caller.LOCALE_RESOLVER
						: (negotiation && (caller == Caller.HANDLER || caller == Caller.ROUTINE)) ? Caller.NEGOTIATION
								: caller;
			}
		}
		return locale ? Caller.LOCALE_RESOLVER : negotiation ? Caller.NEGOTIATION : Caller.HANDLER;
	}

	/**
	 * The dispatcher has the locale ready whether or not anybody wants it, functional
	 * routes copy all attributes whatever they go by, and CORS lists the headers though
	 * only a preflight is judged by them.
	 */
	private static boolean isRoutine(StackFrame frame) {
		Class<?> type = frame.getDeclaringClass();
		if (FrameworkServlet.class.isAssignableFrom(type)) {
			return frame.getMethodName().equals("buildLocaleContext");
		}
		if (type == DefaultCorsProcessor.class) {
			return frame.getMethodName().equals("getHeadersToUse");
		}
		return type.getName().startsWith(ATTRIBUTE_MAP) && !frame.getMethodName().equals("get")
				&& !frame.getMethodName().equals("containsKey");
	}

	private static @Nullable Caller of(StackFrame frame) {
		Class<?> type = frame.getDeclaringClass();
		if (type == HeadersRequestCondition.class || type == ConsumesRequestCondition.class) {
			return Caller.CONDITION;
		}
		if (type == ProducesRequestCondition.class) {
			return Caller.PRODUCES;
		}
		if (HandlerMapping.class.isAssignableFrom(type)) {
			return Caller.MAPPING;
		}
		if (type == HandlerExecutionChain.class) {
			return frame.getMethodName().endsWith("Handle") ? Caller.INTERCEPTOR : Caller.ROUTINE;
		}
		if (HandlerAdapter.class.isAssignableFrom(type) || View.class.isAssignableFrom(type)
				|| HandlerExceptionResolver.class.isAssignableFrom(type)) {
			return Caller.HANDLER;
		}
		return FrameworkServlet.class.isAssignableFrom(type) ? Caller.ROUTINE
				: Servlet.class.isAssignableFrom(type) ? Caller.HANDLER : null;
	}

	/** Tells whether the dispatcher is about to resolve an exception. */
	static boolean isResolvingException() {
		return STACK.walk((frames) -> frames.anyMatch((frame) -> frame.getDeclaringClass() == DispatcherServlet.class
				&& frame.getMethodName().equals("processHandlerException")));
	}

	/** Tells whether another servlet or handler has sent the request here. */
	static boolean isDispatchedTo() {
		return STACK.walk((frames) -> frames.takeWhile((frame) -> frame.getDeclaringClass() != ServletDispatch.class)
			.filter((frame) -> RequestDispatcher.class.isAssignableFrom(frame.getDeclaringClass()))
			.map(StackFrame::getMethodName)
			.anyMatch((method) -> method.equals("forward") || method.equals("include")));
	}

}
