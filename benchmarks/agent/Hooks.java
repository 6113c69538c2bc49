package aliascope.agent;

import java.util.List;
import java.util.Set;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.TryCatchBlockNode;
import org.objectweb.asm.tree.VarInsnNode;

/** Inserts the calls of the {@link Recorder} into one method. */
final class Hooks implements Opcodes {
    private static final String OBJECT = "java/lang/Object";
    private static final String UNSAFE = "jdk/internal/misc/Unsafe";
    private static final String ARRAY = "java/lang/reflect/Array";
    private static final List<String> UNSAFE_WRITES = List.of("put", "compareAnd", "weakCompareAnd", "getAnd");

    private final String owner;
    private final MethodNode method;
    private final InsnList code;
    /** The first local variable that the method does not use. It holds a flag, and those above hold arguments. */
    private final int spare;

    Hooks(String owner, MethodNode method) {
        this.owner = owner;
        this.method = method;
        this.code = method.instructions;
        this.spare = method.maxLocals;
    }

    void insert(Set<String> claims, boolean tracksCalls) {
        method.maxStack += 4;
        method.maxLocals++;
        hookInstructions();
        String id = owner.replace('/', '.') + "." + method.name + method.desc;
        if (owner.equals(OBJECT) && method.name.equals("<init>")) {
            code.insert(list(new VarInsnNode(ALOAD, 0), hook("allocated", "(Ljava/lang/Object;)V")));
        } else if (preparesClasses()) {
            surround(list(hook("pause", "()Z")), "resume");
        } else if (tracksCalls) {
            String enter = claims.contains(id) ? "enterPure" : "enter";
            surround(list(new LdcInsnNode(Recorder.number(id)), hook(enter, "(I)Z")), "exit");
        }
    }

    /** Whether the JVM calls this method of its own accord, to load, link or initialize a class. */
    private boolean preparesClasses() {
        return method.name.equals("<clinit>")
                || owner.equals("java/lang/invoke/MethodHandleNatives")
                || owner.equals("java/lang/ClassLoader") && method.name.equals("loadClass")
                || owner.startsWith("sun/instrument/");
    }

    private void hookInstructions() {
        // Until a constructor has called `super`, its object has not been recorded as new.
        boolean isBeforeSuper = method.name.equals("<init>");
        int unconstructed = 0;
        for (AbstractInsnNode instruction : code.toArray()) {
            int opcode = instruction.getOpcode();
            if (opcode == NEW) {
                unconstructed++;
            } else if (opcode == NEWARRAY || opcode == ANEWARRAY || opcode == MULTIANEWARRAY) {
                hookAllocation(instruction, opcode == MULTIANEWARRAY);
            } else if (opcode >= IASTORE && opcode <= SASTORE) {
                hookArrayStore(instruction);
            } else if (instruction instanceof FieldInsnNode field) {
                if (!(isBeforeSuper && opcode == PUTFIELD && field.owner.equals(owner))) hookField(field);
            } else if (instruction instanceof MethodInsnNode call) {
                if (call.name.equals("<init>") && unconstructed-- == 0) isBeforeSuper = false;
                hookNativeCall(call);
            }
        }
    }

    private void hookAllocation(AbstractInsnNode instruction, boolean hasRows) {
        InsnList hook = stack(DUP);
        hook.add(hook(hasRows ? "allocatedWithRows" : "allocated", "(Ljava/lang/Object;)V"));
        code.insert(instruction, hook);
    }

    private void hookArrayStore(AbstractInsnNode store) {
        boolean isWide = store.getOpcode() == LASTORE || store.getOpcode() == DASTORE;
        hookWrite(store, isWide ? stack(DUP2_X2, POP2, DUP2_X2, POP) : stack(DUP_X2, POP, DUP2_X1, POP), "[]");
    }

    private void hookField(FieldInsnNode field) {
        if (field.getOpcode() != PUTFIELD && field.getOpcode() != PUTSTATIC) return;
        String name = field.owner.replace('/', '.') + "." + field.name;
        if (field.getOpcode() == PUTSTATIC) {
            code.insertBefore(field, list(new LdcInsnNode(Recorder.number(name)), hook("writeStatic", "(I)V")));
        } else {
            boolean isWide = Type.getType(field.desc).getSize() == 2;
            hookWrite(field, isWide ? stack(DUP2_X1, POP2, DUP_X2) : stack(DUP2, POP), name);
        }
    }

    /** Native methods have no code to instrument, so what they allocate and write is recorded at their calls. */
    private void hookNativeCall(MethodInsnNode call) {
        if (call.name.equals("clone") && (call.owner.equals(OBJECT) || call.owner.startsWith("["))) {
            hookAllocation(call, false);
        } else if (call.owner.equals(ARRAY) && (call.name.equals("newArray") || call.name.equals("multiNewArray"))) {
            hookAllocation(call, true);
        } else if (call.owner.equals(UNSAFE) && call.name.equals("allocateInstance")) {
            hookAllocation(call, false);
        } else if (call.owner.equals("java/lang/System") && call.name.equals("arraycopy")) {
            InsnList hook = copyArgument(call, 2);
            hook.add(list(new VarInsnNode(ILOAD, argumentSlot(4)), new LdcInsnNode(Recorder.number("[]"))));
            hook.add(hook("writeCells", "(Ljava/lang/Object;II)V"));
            code.insertBefore(call, hook);
        } else if (call.owner.equals(ARRAY) && call.name.startsWith("set")) {
            hookWrite(call, copyArgument(call, 0), "[]");
        } else if (call.owner.equals(UNSAFE) && !owner.equals(UNSAFE) && call.desc.startsWith("(Ljava/lang/Object;J")) {
            for (String prefix : UNSAFE_WRITES) {
                if (call.name.startsWith(prefix)) hookWrite(call, copyArgument(call, 0), "<unsafe>");
            }
        }
    }

    /** Code that pushes a copy of one argument, on top of all the arguments of a call. */
    private InsnList copyArgument(MethodInsnNode call, int index) {
        Type[] types = Type.getArgumentTypes(call.desc);
        InsnList copy = new InsnList();
        for (int i = 0; i < types.length; i++) {
            copy.insert(new VarInsnNode(types[i].getOpcode(ISTORE), argumentSlot(i)));
            copy.add(new VarInsnNode(types[i].getOpcode(ILOAD), argumentSlot(i)));
        }
        copy.add(new VarInsnNode(ALOAD, argumentSlot(index)));
        method.maxLocals = Math.max(method.maxLocals, argumentSlot(types.length));
        return copy;
    }

    private int argumentSlot(int index) {
        return spare + 1 + 2 * index;
    }

    private void hookWrite(AbstractInsnNode write, InsnList pushObject, String field) {
        pushObject.add(list(new LdcInsnNode(Recorder.number(field)), hook("write", "(Ljava/lang/Object;I)V")));
        code.insertBefore(write, pushObject);
    }

    /** Runs `before` on entry, and passes its result to the hook `after` at each return or throw. */
    private void surround(InsnList before, String after) {
        for (AbstractInsnNode instruction : code.toArray()) {
            if (instruction.getOpcode() >= IRETURN && instruction.getOpcode() <= RETURN) {
                code.insertBefore(instruction, list(new VarInsnNode(ILOAD, spare), hook(after, "(Z)V")));
            }
        }
        LabelNode start = new LabelNode();
        LabelNode handler = new LabelNode();
        before.add(list(new VarInsnNode(ISTORE, spare), start));
        code.insert(before);
        code.add(list(handler, new VarInsnNode(ILOAD, spare), hook(after, "(Z)V"), new InsnNode(ATHROW)));
        method.tryCatchBlocks.add(new TryCatchBlockNode(start, handler, handler, null));
    }

    private static MethodInsnNode hook(String name, String descriptor) {
        return new MethodInsnNode(INVOKESTATIC, "aliascope/agent/Recorder", name, descriptor);
    }

    private static InsnList list(AbstractInsnNode... instructions) {
        InsnList list = new InsnList();
        for (AbstractInsnNode instruction : instructions) list.add(instruction);
        return list;
    }

    private static InsnList stack(int... opcodes) {
        InsnList list = new InsnList();
        for (int opcode : opcodes) list.add(new InsnNode(opcode));
        return list;
    }
}
