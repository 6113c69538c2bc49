import com.sun.source.tree.*;
import com.sun.source.util.*;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.*;
import java.util.*;
import java.util.regex.*;
import java.util.stream.Stream;
import javax.lang.model.element.*;
import javax.lang.model.type.*;
import javax.lang.model.util.*;
import javax.tools.*;

/**
 * Copies a folder of Java with every class, method and field renamed at random. Lines stay where they are.
 *
 * <p>Arguments: FROM TO SEED CLASSPATH. It prints each file's old and new path, and then each old and new name.
 * Names that a library or the JVM knows are kept: overriders of library methods, annotations, `main` and the
 * members that serialization looks for. Equal names get equal new names, so overloads and hiding stay too.
 */
public class Renamer {
    private static final Set<String> KNOWN_TO_THE_JVM = Set.of("main", "readObject", "writeObject", "readResolve",
            "writeReplace", "readObjectNoData", "serialVersionUID", "serialPersistentFields");

    private final Trees trees;
    private final Elements elements;
    private final Random random;
    private final Set<TypeElement> classes = new LinkedHashSet<>();
    private final Map<Element, Set<Element>> families = new HashMap<>();
    private final Map<String, String> names = new TreeMap<>();

    public static void main(String[] arguments) throws IOException {
        Path from = Path.of(arguments[0]), to = Path.of(arguments[1]);
        JavaCompiler compiler = ToolProvider.getSystemJavaCompiler();
        DiagnosticCollector<JavaFileObject> said = new DiagnosticCollector<>();
        List<Path> paths;
        try (Stream<Path> all = Files.walk(from)) {
            paths = all.filter(path -> path.toString().matches(".*(?<!module-info)\\.java")).sorted().toList();
        }
        var files = compiler.getStandardFileManager(null, null, StandardCharsets.UTF_8);
        List<String> options = List.of("-proc:none", "-cp", arguments[3]);
        var task = (JavacTask) compiler.getTask(null, files, said, options, null, files.getJavaFileObjectsFromPaths(paths));
        Iterable<? extends CompilationUnitTree> units = task.parse();
        task.analyze();
        for (Diagnostic<?> each : said.getDiagnostics()) {
            if (each.getKind() == Diagnostic.Kind.ERROR) throw new IOException("it must compile: " + each);
        }
        Renamer renamer = new Renamer(task, units, new Random(Long.parseLong(arguments[2])));
        Map<CompilationUnitTree, String> texts = new LinkedHashMap<>();
        for (CompilationUnitTree unit : units) texts.put(unit, renamer.renamed(unit));
        for (CompilationUnitTree unit : units) {
            Path old = from.relativize(Path.of(unit.getSourceFile().toUri()));
            Path path = old.resolveSibling(renamer.fileName(unit, old.getFileName().toString()));
            Files.createDirectories(to.resolve(path).getParent());
            Files.writeString(to.resolve(path), texts.get(unit));
            System.out.println("file\t" + old + "\t" + path);
        }
        renamer.names.forEach((old, name) -> System.out.println("name\t" + old + "\t" + name));
    }

    Renamer(JavacTask task, Iterable<? extends CompilationUnitTree> units, Random random) {
        this.trees = Trees.instance(task);
        this.elements = task.getElements();
        this.random = random;
        for (CompilationUnitTree unit : units) {
            new TreePathScanner<Void, Void>() {
                @Override
                public Void visitClass(ClassTree tree, Void nothing) {
                    classes.add((TypeElement) trees.getElement(getCurrentPath()));
                    return super.visitClass(tree, nothing);
                }
            }.scan(unit, null);
        }
        classes.forEach(this::joinOverriders);
    }

    /** A method that a class inherits may implement one of that class's interfaces, so all pairs are tried. */
    private void joinOverriders(TypeElement type) {
        Map<Name, List<ExecutableElement>> byName = new HashMap<>();
        for (TypeElement above : withSupertypes(type, new LinkedHashSet<>())) {
            for (ExecutableElement method : ElementFilter.methodsIn(above.getEnclosedElements())) {
                byName.computeIfAbsent(method.getSimpleName(), name -> new ArrayList<>()).add(method);
            }
        }
        for (List<ExecutableElement> alike : byName.values()) {
            for (ExecutableElement first : alike) {
                for (ExecutableElement second : alike) {
                    if (familyOf(first) != familyOf(second) && areOne(first, second, type)) {
                        familyOf(first).addAll(familyOf(second));
                        familyOf(second).forEach(member -> families.put(member, familyOf(first)));
                    }
                }
            }
        }
    }

    private boolean areOne(ExecutableElement first, ExecutableElement second, TypeElement type) {
        boolean areAbstract = Stream.of(first, second).allMatch(each -> each.getModifiers().contains(Modifier.ABSTRACT));
        return elements.overrides(first, second, type)
                || areAbstract && first.getParameters().size() == second.getParameters().size();
    }

    private Set<Element> familyOf(Element member) {
        return families.computeIfAbsent(member, alone -> new HashSet<>(Set.of(alone)));
    }

    private static Set<TypeElement> withSupertypes(TypeElement type, Set<TypeElement> found) {
        List<TypeMirror> direct = new ArrayList<>(type.getInterfaces());
        direct.add(type.getSuperclass());
        if (found.add(type)) {
            for (TypeMirror each : direct) {
                if (each instanceof DeclaredType declared) withSupertypes((TypeElement) declared.asElement(), found);
            }
        }
        return found;
    }

    private boolean isRenamed(Element element) {
        if (element == null || KNOWN_TO_THE_JVM.contains(element.getSimpleName().toString())) return false;
        Element owner = element.getEnclosingElement();
        if (element instanceof TypeElement) return classes.contains(element) && element.getKind() != ElementKind.ANNOTATION_TYPE;
        if (element.getKind() == ElementKind.PARAMETER) {
            return owner.getKind() == ElementKind.CONSTRUCTOR && isComponent(element, owner.getEnclosingElement());
        }
        if (!classes.contains(owner) || owner.getKind() == ElementKind.ANNOTATION_TYPE) return false;
        if (element.getKind().isField()) {
            return !element.getSimpleName().toString().matches("this|super|class")
                    && (owner.getKind() != ElementKind.RECORD || isComponent(element, owner) || element.getModifiers().contains(Modifier.STATIC));
        }
        if (element.getKind() != ElementKind.METHOD) return false;
        boolean isImplied = owner.getKind() == ElementKind.ENUM && element.getSimpleName().toString().matches("values|valueOf");
        return !isImplied && familyOf(element).stream().allMatch(each -> classes.contains(each.getEnclosingElement()));
    }

    /** A record's field, and the parameter of its constructor, must be named as the accessor is. */
    private boolean isComponent(Element variable, Element type) {
        return ((TypeElement) type).getRecordComponents().stream()
                .anyMatch(each -> each.getSimpleName().equals(variable.getSimpleName()) && isRenamed(each.getAccessor()));
    }

    private String nameFor(String old) {
        return names.computeIfAbsent(old, name -> {
            StringBuilder letters = new StringBuilder();
            random.ints(10, 'a', 'z' + 1).forEach(letters::appendCodePoint);
            if (Character.isUpperCase(name.charAt(0))) letters.setCharAt(0, Character.toUpperCase(letters.charAt(0)));
            return letters.toString();
        });
    }

    private String fileName(CompilationUnitTree unit, String old) {
        for (Tree declared : unit.getTypeDecls()) {
            Element type = trees.getElement(TreePath.getPath(unit, declared));
            if (isRenamed(type) && old.equals(type.getSimpleName() + ".java")) return nameFor(type.getSimpleName().toString()) + ".java";
        }
        return old;
    }

    private String renamed(CompilationUnitTree unit) throws IOException {
        String text = unit.getSourceFile().getCharContent(true).toString();
        TreeMap<Integer, String> places = new TreeMap<>();
        new Occurrences(unit, text, places).scan(unit, null);
        StringBuilder result = new StringBuilder(text);
        places.descendingMap().forEach((at, name) -> result.replace(at, at + name.length(), nameFor(name)));
        return result.toString();
    }

    /** Finds where the names to be replaced start. */
    private class Occurrences extends TreePathScanner<Void, Void> {
        private static final String SKIPPED = "(?s)//[^\\n]*|/\\*.*?\\*/|\"(?:\\\\.|[^\"\\\\])*+\"|@[\\w.]+|";

        private final CompilationUnitTree unit;
        private final String text;
        private final Map<Integer, String> places;

        Occurrences(CompilationUnitTree unit, String text, Map<Integer, String> places) {
            this.unit = unit;
            this.text = text;
            this.places = places;
        }

        @Override
        public Void scan(Tree tree, Void nothing) {
            if (tree != null && getCurrentPath() != null) note(new TreePath(getCurrentPath(), tree));
            return super.scan(tree, nothing);
        }

        private void note(TreePath path) {
            Tree tree = path.getLeaf();
            Element element = trees.getElement(path);
            if (tree instanceof ImportTree imported && imported.isStatic()) {
                MemberSelectTree member = (MemberSelectTree) imported.getQualifiedIdentifier();
                var owner = (TypeElement) trees.getElement(TreePath.getPath(unit, member.getExpression()));
                for (Element each : elements.getAllMembers(owner)) {
                    if (each.getSimpleName().equals(member.getIdentifier())) noteAtEnd(member, each);
                }
            } else if (tree instanceof IdentifierTree || tree instanceof MemberSelectTree || tree instanceof MemberReferenceTree) {
                boolean isNew = element != null && element.getKind() == ElementKind.CONSTRUCTOR;
                noteAtEnd(tree, isNew ? element.getEnclosingElement() : element);
            } else if (tree instanceof ClassTree declared) {
                noteDeclared(tree, declared.getModifiers(), element, "");
            } else if (tree instanceof MethodTree declared) {
                boolean isConstructor = element.getKind() == ElementKind.CONSTRUCTOR;
                Element named = isConstructor ? element.getEnclosingElement() : element;
                noteDeclared(tree, declared.getModifiers(), named, "(?=\\s*[({])");
            } else if (tree instanceof VariableTree declared && isRenamed(element)) {
                noteAt(positionOf(declared), element);
            }
        }

        private void noteAtEnd(Tree tree, Element element) {
            if (isRenamed(element)) noteAt(end(tree) - element.getSimpleName().length(), element);
        }

        private void noteDeclared(Tree tree, ModifiersTree modifiers, Element element, String after) {
            if (!isRenamed(element) || element.getSimpleName().isEmpty() || end(tree) < 0) return;
            String name = Pattern.quote(element.getSimpleName().toString());
            Matcher words = Pattern.compile(SKIPPED + "(?<![\\w$])(" + name + ")(?![\\w$])" + after).matcher(text);
            words.region(Math.max((int) trees.getSourcePositions().getStartPosition(unit, tree), end(modifiers)), end(tree));
            while (words.find()) {
                if (words.group(1) != null) {
                    noteAt(words.start(), element);
                    return;
                }
            }
        }

        /** javac adds trees of its own, which have no text or that of another. */
        private void noteAt(int at, Element element) {
            String name = element.getSimpleName().toString();
            boolean isThere = !name.isEmpty() && at >= 0 && text.startsWith(name, at);
            if (isThere && (at == 0 || !Character.isJavaIdentifierPart(text.charAt(at - 1)))
                    && !Character.isJavaIdentifierPart(text.charAt(at + name.length()))) {
                places.put(at, name);
            }
        }

        private int end(Tree tree) {
            return (int) trees.getSourcePositions().getEndPosition(unit, tree);
        }

        /** Of its name. Only javac's own class of trees tells that. */
        private int positionOf(VariableTree tree) {
            try {
                return tree.getClass().getField("pos").getInt(tree);
            } catch (ReflectiveOperationException hidden) {
                throw new IllegalStateException("run with --add-exports for com.sun.tools.javac.tree", hidden);
            }
        }
    }
}
