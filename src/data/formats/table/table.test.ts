import fc from 'fast-check';
import Papa from 'papaparse';
import { describe, expect, it } from 'vitest';
import { answersTo, failureOf, open, images, problemsOf, read } from '../../testing/sources';

const IMAGES = images('img/1.jpg', 'img/2.jpg', 'img/3.jpg');
const withTable = (table, name = 'labels.csv') => ({ ...IMAGES, [name]: table });
const labelsOf = async (table, options = {}) => Object.values(await read(withTable(table), options));
const PLAIN = 'image,label\n1.jpg,cat\n2.jpg,Bär €\n3.jpg,cat\n';

describe('tables of labels', () => {
  it.each(
    Object.entries({
      plain: PLAIN,
      'a byte-order mark and CRLF': `\ufeff${PLAIN.replaceAll('\n', '\r\n')}`,
      'UTF-16 with tabs': Buffer.from(`\ufeff${PLAIN.replaceAll(',', '\t')}`, 'utf16le'),
      'big-endian UTF-16 without a mark': Buffer.from(PLAIN, 'utf16le').swap16(),
      'Windows-1252': Buffer.from(PLAIN.replace('€', '\x80'), 'latin1'),
      'UTF-8 with a stray Windows-1252 byte': Buffer.from(
        PLAIN.replace('ä', '\xc3\xa4').replace('€', '\x80'),
        'latin1',
      ),
      'semicolons, a title and empty rows':
        'sep=;\nMy labels, 2024;\n;\nBild;Klasse\n1.jpg;cat\n\n2.jpg;Bär €\n3.jpg;cat\n;\nTotal;3',
      'no header': '1.jpg,cat\n2.jpg,Bär €\n3.jpg,cat',
      spaces: '1.jpg cat\n2.jpg Bär €\n3.jpg cat',
      'row numbers and ids without extension': ',id,label\n1,3,cat\n2,2,Bär €\n3,1,cat',
      'the label first, and foreign paths':
        'class,path\ncat,C:\\data\\1.JPG\nBär €,/home/me/2.jpg\ncat,https://host/3.jpg?sig=1',
      'a class id beside its name': 'file,class_id,class_name,width\n1.jpg,0,cat,5\n2.jpg,1,Bär €,6\n3.jpg,0,cat,7',
      'one-hot columns': 'filename, cat, Bär €\n1.jpg, 1, 0\n2.jpg, 0, 1\n3.jpg, 1.0, 0',
    }),
  )('reads %s', async (_, table) => {
    expect(await read(withTable(table))).toEqual({
      'train img/1.jpg': 'cat',
      'train img/2.jpg': 'Bär €',
      'train img/3.jpg': 'cat',
    });
    expect((await open(withTable(table))).multiLabel).toBe(false);
  });

  it('gives back whatever labels were written', () =>
    fc.assert(
      fc.asyncProperty(
        fc.array(fc.stringMatching(/^[A-Zé猫][a-z,;"' \t|]{0,6}z$/), { minLength: 3, maxLength: 3 }),
        fc.constantFrom(',', ';', '\t'),
        async (labels, delimiter) => {
          const table = Papa.unparse([['image', 'label'], ...labels.map((label, at) => [`${at + 1}.jpg`, label])], {
            delimiter,
          });
          expect(await labelsOf(table, { multiLabel: false })).toEqual(labels);
        },
      ),
    ));

  it.each([
    'image,a,b\n1.jpg,1,1\n2.jpg,0,1\n3.jpg,0,0',
    'image,a,b\n1.jpg,TRUE,TRUE\n2.jpg,FALSE,TRUE\n3.jpg,,',
    'image,label\n1.jpg,a|b\n2.jpg,b\n3.jpg,',
    'image,label\n1.jpg,a; b\n2.jpg,b\n3.jpg,',
    'image,labels\n1.jpg,"a, b"\n2.jpg,b\n3.jpg,',
    `image,label\n1.jpg,"['a', 'b']"\n2.jpg,"[""b""]"\n3.jpg,[]`,
  ])('reads several labels from %j', async (table) => expect(await labelsOf(table)).toEqual(['a; b', 'b', '']));

  it('skips and lists an image whose 0 or 1 is neither', async () => {
    const files = {
      ...images('img/4.jpg'),
      ...withTable('image,a,b\n1.jpg,1,1\n2.jpg,0,1\n3.jpg,#REF!,0\n4.jpg,1,0'),
    };
    expect(Object.values(await read(files))).toEqual(['a; b', 'b', 'a']);
    expect(problemsOf(await open(files))).toEqual(['bad-annotation img/3.jpg']);
  });

  it('tells names with spaces from lists with spaces, and asks when it cannot', async () => {
    const table = (header, ...cells) =>
      `image,${header}\n${cells.map((cell, at) => `${at + 1}.jpg,${cell}`).join('\n')}`;
    expect(await labelsOf(table('label', 'hot dog', 'dog', 'sheep dog'))).toEqual(['hot dog', 'dog', 'sheep dog']);
    expect(await labelsOf(table('tags', 'haze road', 'haze water', 'road water'))).toEqual([
      'haze; road',
      'haze; water',
      'road; water',
    ]);
    const answers = await answersTo(withTable(table('label', 'cat fish', 'cat', 'fish')));
    expect(answers.map((answer) => answer['train img/1.jpg'])).toEqual(['cat; fish', 'cat fish']);
  });

  it('asks which column holds the labels, and names the option', async () => {
    const files = withTable('image,colour,shape\n1.jpg,red,round\n2.jpg,blue,flat');
    expect((await failureOf(files)).message).toMatch(/labels\.csv.*labelColumn: "colour" or labelColumn: "shape"/);
    expect((await answersTo(files)).map(Object.values)).toEqual([
      ['red', 'blue'],
      ['round', 'flat'],
    ]);
    expect((await failureOf(files, { labelColumn: 'size' })).message).toContain('image, colour, shape');
  });

  it('asks what several rows for an image mean', async () => {
    const files = withTable('image,label\n1.jpg,a\n1.jpg,b\n2.jpg,a\n3.jpg,b');
    expect((await answersTo(files))[0]['train img/1.jpg']).toBe('a; b');
    expect(problemsOf(await open(files, { multiLabel: false }))).toEqual(['duplicate-across-classes img/1.jpg']);
  });

  it('asks for the code page of another script', async () => {
    const cyrillic = Buffer.from('image,label\n1.jpg,\xea\xee\xf2\n2.jpg,dog', 'latin1');
    expect((await answersTo(withTable(cyrillic))).map((answer) => answer['train img/1.jpg'])).toContain('кот');
  });

  it('takes splits from a column, from file names and from options', async () => {
    const splitsOf = async (files, options = {}) => Object.keys(await read({ ...IMAGES, ...files }, options));
    const expected = ['train img/1.jpg', 'train img/2.jpg', 'val img/3.jpg'];
    const [first, second] = ['f,y\n1.jpg,a\n2.jpg,b', 'f,y\n3.jpg,b'];
    expect(await splitsOf({ 'all.csv': 'f,y,split\n1.jpg,a,train\n2.jpg,b,Train\n3.jpg,b,valid' })).toEqual(expected);
    expect(
      await splitsOf({ 'trainLabels.csv': first, 'val.tsv': second, 'sample_submission.csv': 'f,y\n1.jpg,0' }),
    ).toEqual(expected);
    const options = { trainCsv: './data/x.csv', valCsv: 'y.csv', imageDir: 'img', imageColumn: 'f', labelColumn: 'y' };
    expect(await splitsOf({ 'x.csv': first, 'y.csv': second, 'z.csv': first }, options)).toEqual(expected);
    expect((await failureOf(withTable(first), { trainCsv: 'label.csv' })).message).toMatch(
      /trainCsv.*nearest.*labels\.csv/,
    );
  });

  it('lists a missing image, and never takes its namesake in another folder', async () => {
    const files = images('train/1.jpg', 'train/2.jpg', 'test/1.jpg', 'test/2.jpg', 'test/3.jpg');
    const dataset = await open({ ...files, 'train.csv': PLAIN });
    expect(dataset.splits.train.map(({ file }) => file.path)).toEqual(['train/1.jpg', 'train/2.jpg']);
    expect(problemsOf(dataset)).toContain('missing-image 3.jpg');
  });

  it('does not give the training images to a split whose own are absent', async () => {
    const files = {
      ...images('train/1.jpg', 'train/2.jpg', 'train/3.jpg'),
      'train.csv': PLAIN,
      'val.csv': 'image,label\n1.jpg,dog',
    };
    const dataset = await open(files);
    expect([dataset.splits.val, problemsOf(dataset)]).toEqual([[], ['missing-image val.csv']]);
  });

  it('finds images that were moved, beside one called like the header', async () => {
    const files = { ...images('old/image.jpg'), ...withTable('image,label\nold/1.jpg,a\nold/2.jpg,b\nold/3.jpg,a') };
    expect(Object.values(await read(files, { format: 'table' }))).toEqual(['a', 'b', 'a']);
  });

  it('asks which folder is meant when two hold the same names', async () => {
    const answers = await answersTo(
      { ...images('big/1.jpg', 'big/2.jpg', 'small/1.jpg', 'small/2.jpg'), 'a.csv': PLAIN },
      { format: 'table' },
    );
    expect(answers.map((answer) => Object.keys(answer)[0])).toEqual(['train big/1.jpg', 'train small/1.jpg']);
  });

  it('leaves class folders in charge beside a listing, and asks when the two disagree', async () => {
    const files = images('cat/1.jpg', 'cat/2.jpg', 'dog/3.jpg');
    expect((await open({ ...files, 'sizes.csv': 'path,w,h\n1.jpg,5,6\n3.jpg,7,8' })).format).toBe('folders');
    const answers = await answersTo({ ...files, 'a.csv': 'path,label\n1.jpg,old\n2.jpg,young\n3.jpg,old' });
    expect(answers.map(Object.values)).toEqual([
      ['old', 'young', 'old'],
      ['cat', 'cat', 'dog'],
    ]);
  });

  it('refuses measurements and captions by name', async () => {
    expect((await failureOf(withTable('image,age\n1.jpg,1.5\n2.jpg,2.25\n3.jpg,7.1'))).message).toContain(
      'measurements',
    );
    expect((await failureOf(withTable('image,caption\n1.jpg,A cat.'))).message).toContain('captions');
  });
});

describe('tables of boxes', () => {
  it.each([
    'image_path,x_min,y_min,x_max,y_max,label\n1.jpg,10.5,20,40,60,cat',
    'filename,width,height,class,xmin,ymin,xmax,ymax\n1.jpg,100,80,cat,10.5,20,40,60',
    'filename,width,height,class,xmin,ymin,xmax,ymax\n1.jpg,200,160,cat,21,40,80,120',
    'Datei;Label;x1;y1;x2;y2\n1.jpg;cat;10,5;20;40;60',
    'image,label,x,y,w,h,width,height\n1.jpg,cat,10.5,20,29.5,40,100,80',
    'label_name,bbox_x,bbox_y,bbox_width,bbox_height,image_name,image_width,image_height\ncat,10.5,20,29.5,40,1.jpg,100,80',
    'image,class,x_center,y_center,width,height\n1.jpg,cat,0.2525,0.5,0.295,0.5',
    'ImageID,LabelName,XMin,XMax,YMin,YMax\n1,cat,0.105,0.4,0.25,0.75',
  ])('reads %j', async (table) => expect(await labelsOf(table)).toEqual(['cat 10.5,20,29.5,40']));

  it('reads thousands where the decimal mark shows', async () => {
    const table = 'image,label,width,height,xmin,ymin,xmax,ymax\n1.jpg,cat,2000,1600,"1,000",400.0,"1,200.0",800';
    expect(await labelsOf(table)).toEqual(['cat 50,20,10,20']);
  });

  it('keeps a row without a box as a negative, and lists a broken one', async () => {
    const files = withTable(
      'image,x1,y1,x2,y2,label\n1.jpg,1,2,3,4,cat\n1.jpg,1,x,3,4,cat\n2.jpg,,,,,\n3.jpg,1,2,3,,cat',
    );
    expect(await read(files)).toEqual({ 'train img/1.jpg': 'cat 1,2,2,2', 'train img/2.jpg': '' });
    expect(problemsOf(await open(files))).toEqual(['bad-annotation img/1.jpg', 'bad-annotation img/3.jpg']);
  });

  it('asks what unnamed numbers mean unless they can mean only one thing', async () => {
    expect((await answersTo(withTable('1.jpg,10,10,30,40,cat'))).map(Object.values)).toEqual([
      ['cat 10,10,20,30'],
      ['cat 10,10,30,40'],
    ]);
    expect(await labelsOf('image,bbox\n1.jpg,"[2, 50, 30, 10]"')).toEqual(['object 2,50,30,10']);
  });
});
